#pragma once

#include <tetwave/base/internal/vectors.h>
#include <tetwave/base/types.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>

namespace tetwave {

/// Takes fields from one DoFHandler to another, on any two simplex meshes of one domain.
///
/// The target takes the field's values at its support points; FE_SimplexOrthogonalDG takes its
/// projection. So a field that the target can hold is kept exactly. Points are located once, and a
/// target point that is a little outside the source, as on a refined curved boundary, takes the
/// nearest cell.
///
/// @code
/// const tetwave::FieldTransfer<2> transfer(old_handler, new_handler);
/// transfer.interpolate(old_solution, new_solution);
/// transfer.interpolate(old_velocity, new_velocity);
/// @endcode
///
/// Both elements are primitive and have the same components. Both meshes have the same ranks, and
/// any partitions. Vectors are those of WaveOperator, and need no ghosts. Every function is
/// collective. Bad input is an InputError.
template <int dim>
class FieldTransfer {
public:
  /// For straight cells. Neither DoFHandler is needed afterwards.
  FieldTransfer(const dealii::DoFHandler<dim> &source, const dealii::DoFHandler<dim> &target);

  /// For curved cells.
  FieldTransfer(const dealii::Mapping<dim> &source_mapping, const dealii::DoFHandler<dim> &source,
                const dealii::Mapping<dim> &target_mapping, const dealii::DoFHandler<dim> &target);

  /// Fills `target`, which must have its size.
  template <typename VectorType>
  void interpolate(const VectorType &source, VectorType &target) const {
    internal::change_entries(target,
                             [&](const auto &values) { apply(internal::entries(source), values); });
  }

private:
  void apply(const internal::ConstEntries &source, const internal::Entries &target) const;

  struct Implementation;
  std::shared_ptr<const Implementation> self;
};

namespace internal {

/// Gives a field by point and then component. Collective, with other points on each rank.
template <int dim>
using FieldAtPoints = std::function<std::vector<double>(const std::vector<Coordinates<dim>> &)>;

/// Represents a field on a DoFHandler, as a FieldTransfer does. The mapping may be null.
template <int dim>
void represent(const dealii::Mapping<dim> *mapping, const dealii::DoFHandler<dim> &handler,
               const FieldAtPoints<dim> &field, const Entries &target);

} // namespace internal
} // namespace tetwave
