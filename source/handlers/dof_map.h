#pragma once

#include "handlers/constraints.h"
#include "operators/operator.h"

namespace tetwave::internal {

/// Links the Fields of a Model to the owned entries of a user's vectors, and knows the user's
/// constraints on them. Every function is collective.
class DofMap {
public:
  /// The row of each entry of a Field, or `nowhere` if this rank does not own it.
  using Places = KernelArray<std::uint32_t>;
  static constexpr std::uint32_t nowhere = Update<double>::nowhere;

  /// The lines of `foreign_rows` are dropped, and the Model's Dirichlet nodes get lines of zero.
  DofMap(std::shared_ptr<const Model> own_model, const OwnedDofs &owned, Places places,
         Constraints::Lines lines);

  /// The same rows and constraints for another Model on the same mesh.
  std::shared_ptr<const DofMap> for_model(std::shared_ptr<const Model> other) const;

  /// C u as a Field, and back. The foreign rows are left as they are.
  void to_field(const double *u, Field &field) const;
  void from_field(const Field &field, double *u) const;
  /// C u in the reference basis.
  void load(const double *u, Field &field) const { load(u, constraints.resolve(u), field); }
  /// Empty if all are zero.
  Field inhomogeneities() const;

  /// C (C' M C)^-1 C' times the vector.
  void apply_inverse_mass(double *vector) const;
  /// The diagonal of C' M C, with `constrained` in those rows.
  void get_mass_diagonal(double *diagonal, double constrained) const;
  void require_diagonal_mass() const;

  /// Whether any rank has constraints beyond the Model's Dirichlet nodes.
  bool binds() const { return any_bound; }
  /// By row, 1 if it takes part in one of those.
  std::vector<double> bound_rows() const;
  /// Projects a Field onto those that meet them, orthogonally in M.
  template <typename Real>
  void constrain(Real *field) const;

  const std::shared_ptr<const Model> model;
  const OwnedDofs owned;
  const Places places;
  /// The rows that are not of the field, ascending.
  const std::vector<std::uint32_t> foreign_rows;

private:
  const Constraints::Lines given_lines;

public:
  const Constraints constraints;

private:
  /// A row of the user's, with its entry in a Field.
  struct Row {
    std::uint32_t row;
    std::size_t entry;
  };

  Constraints::Lines own_lines() const;
  void list_constrained_entries();
  double mass(std::size_t entry) const;
  /// These two stay in the reference basis. `constrained` has the values of those rows.
  void load(const double *u, const std::vector<double> &constrained, Field &field) const;
  void store(const Field &field, double *u) const;
  void
  for_each_basis(Field &field,
                 const std::function<RealVector(const RealMatrix &, RealVector)> &change) const;

  /// By the constraints' rows.
  std::vector<std::size_t> constrained_entries;
  /// What constrain() sets to zero first.
  std::vector<std::size_t> cleared_entries;
  /// Rows that have a master or are one.
  std::vector<Row> linked;
  bool any_bound = false;
  /// By row, of the diagonal of C' M C; zero where constrained or foreign.
  std::vector<double> inverse_masses;
  mutable Field scratch;
  mutable std::vector<double> row_scratch;
};

} // namespace tetwave::internal
