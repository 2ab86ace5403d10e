#pragma once

#include "operators/constraints.h"
#include "operators/operator.h"

#include <optional>

namespace tetwave::internal {

/// The matrix-free operator with a user's numbering and constraints: what a WaveOperator holds.
/// As an Operator it works on Fields; its other functions take the owned entries of the user's
/// vectors. All are collective.
class DofOperator : public Operator<double> {
public:
  using Places = KernelArray<std::uint32_t>;

  /// `places` has the row of each entry of a Field, or Update<double>::nowhere if this rank does
  /// not own it. The Space's Dirichlet nodes are added to the `lines`.
  DofOperator(std::unique_ptr<const Space> own_space, const OwnedDofs &owned, Places places,
              std::map<std::uint32_t, Constraints::Line> lines);

  void apply(const double *x, const Update<double> &update) override { in_bases->apply(x, update); }
  void constrain(double *field) override;

  /// C' A C src, with zeros in the constrained rows.
  void apply_stiffness(double *dst, const double *src);
  /// C (C' M C)^-1 C' times the vector.
  void apply_inverse_mass(double *vector);
  /// One after the other.
  void apply_both(double *dst, const double *src);
  /// The diagonal of C' M C, with ones in the constrained rows.
  void get_mass_diagonal(double *diagonal) const;
  /// Computed once.
  double largest_eigenvalue();

  /// C u as a Field, and back.
  void to_field(const double *u, Field &field) const;
  void from_field(const Field &field, double *u);
  /// Empty if all are zero.
  Field inhomogeneities() const;

  const std::unique_ptr<const Space> space;
  const OwnedDofs owned;
  /// As it was when the operator took its coefficients.
  const std::size_t material_checksum = space->medium.checksum();
  const Places places;
  const Constraints constraints;

private:
  /// A row of the user's, with its entry in a Field.
  struct Row {
    std::uint32_t row;
    std::size_t entry;
  };

  std::map<std::uint32_t, Constraints::Line>
  with_dirichlet_nodes(std::map<std::uint32_t, Constraints::Line> lines) const;
  void list_constrained_entries();
  void require_diagonal_mass() const;
  double mass(std::size_t entry) const;
  /// These two stay in the reference basis. `constrained` has the values of those rows.
  void load(const double *u, const std::vector<double> &constrained, Field &field) const;
  void store(const Field &field, double *u) const;
  void multiply(double *dst, const double *src, bool without_mass);
  /// Replaces each cell's coefficients by a function of its change of basis and of them.
  void
  for_each_basis(Field &field,
                 const std::function<RealVector(const RealMatrix &, RealVector)> &change) const;

  const std::shared_ptr<Operator<double>> reference;
  const std::shared_ptr<Operator<double>> in_bases;
  /// Whether the user's vectors are laid out as Fields.
  bool same_layout = false;
  /// By the constraints' rows.
  std::vector<std::size_t> constrained_entries;
  /// Those, and their copies on other ranks.
  std::vector<std::size_t> cleared_entries;
  /// Rows that have a master or are one.
  std::vector<Row> linked;
  /// By row, of the diagonal of C' M C; zero where constrained.
  std::vector<double> inverse_masses;
  Field scratch;
  std::vector<double> row_scratch;
  std::optional<double> s_max;
};

} // namespace tetwave::internal
