#pragma once

#include "handlers/dof_map.h"
#include "space/handler_part.h"

namespace tetwave::internal {

/// Which components of a user's elements are the field of a Model. What does not fit is an
/// InputError.
template <int dim>
class FieldComponents {
public:
  /// The last two are as in WaveOperator::AdditionalData.
  FieldComponents(const dealii::DoFHandler<dim> &handler, std::optional<unsigned> first,
                  std::optional<unsigned> potential);

  /// The cells that have the field, with their neighbours. Collective.
  std::shared_ptr<const HandlerPart<dim>> connected_part(const dealii::Mapping<dim> *mapping) const;

  Method<dim> method(Penalty penalty) const;

  /// How many components, from the field's first on, have its element wherever that one has.
  unsigned n_leading() const;

  /// Checks that each cell has the unknowns of its material. Collective.
  void require_fit(const HandlerPart<dim> &part, const Medium &medium) const;

  /// Collective.
  DofMap::Places places(const HandlerPart<dim> &part, const NodeLayout &layout,
                        unsigned n_components) const;

private:
  bool has_potential(const dealii::FiniteElement<dim> &fe) const;
  bool is_alike(const dealii::FiniteElement<dim> &fe, unsigned component) const;

  const dealii::DoFHandler<dim> &handler;
  const std::optional<unsigned> first;
  const std::optional<unsigned> potential;
  /// The scalar element of the field.
  const dealii::FiniteElement<dim> *element = nullptr;
  /// By active FE index.
  std::vector<bool> has_field;
};

} // namespace tetwave::internal
