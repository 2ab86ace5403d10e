#pragma once

#include "handlers/dof_map.h"
#include "space/handler_part.h"
#include "waves/equation/equation.h"

#include <tetwave/operators/wave_operator.h>

namespace tetwave::internal {

/// The constraints of a DofMap, for an Equation on its Model.
FieldConstraints constraints_of(const std::shared_ptr<const DofMap> &map);

/// What a WaveOperator holds: the matrix-free operator with a user's numbering and constraints. Its
/// functions take the owned entries of the user's vectors, and all are collective.
template <int dim>
class DofOperator {
public:
  using Options = typename WaveOperator<dim>::AdditionalData;

  DofOperator(std::shared_ptr<const HandlerPart<dim>> part, Materials materials,
              std::shared_ptr<const DofMap> map, const Options &options);

  /// M u'' + A u = f, with no other term.
  Equation equation() const;

  /// C' A C src, with zeros in the constrained rows.
  void apply_stiffness(double *dst, const double *src) { multiply(dst, src, true); }
  /// C (C' M C)^-1 times that.
  void apply_both(double *dst, const double *src);
  void get_mass_diagonal(double *values);

  // These two are computed once.
  /// That of C' A C, with ones in the constrained rows. It lacks what couples unknowns that are
  /// tied to each other.
  const std::vector<double> &diagonal();
  double largest_eigenvalue();

  const std::shared_ptr<const HandlerPart<dim>> part;
  const Materials materials;
  const std::shared_ptr<const DofMap> map;
  const Model &model;
  const unsigned first_component;
  /// As it was when the operator took its coefficients.
  const std::size_t material_checksum = model.medium.checksum();

private:
  void require_no_fluid() const;
  void multiply(double *dst, const double *src, bool without_mass);

  const bool shifts_constrained_rows;
  const std::shared_ptr<Operator<double>> reference;
  const std::shared_ptr<Operator<double>> in_bases;
  /// Whether the user's vectors are laid out as Fields.
  bool same_layout = false;
  Field scratch;
  std::optional<std::vector<double>> known_diagonal;
  std::optional<double> s_max;
};

} // namespace tetwave::internal
