#pragma once

#include "space/medium.h"
#include "space/space.h"
#include "space/stretching.h"

namespace tetwave::internal {

/// A Space with materials on it, and so with a diagonal mass matrix. Making one is collective.
///
/// Where inertia varies within DG cells or they are curved, each cell's basis is changed so that it
/// stays orthogonal.
class Model : public Space {
public:
  /// A field's components at a point.
  using Function = std::function<Coordinates<3>(const Coordinates<3> &)>;

  /// On a given Space, whose kinds of cell must be those of the medium and the stretching.
  Model(const Space &space, Medium &&medium, Sides dirichlet_sides, Stretching &&stretching);
  /// On a Space that is made for it.
  Model(const std::shared_ptr<const MeshPart> &mesh, const AnyMethod &method, Medium &&medium,
        Sides dirichlet_sides, unsigned lanes, unsigned n_threads, Stretching &&stretching = {});

  bool is_dirichlet(std::size_t cell, unsigned face) const {
    return std::binary_search(dirichlet_sides.begin(), dirichlet_sides.end(), 4 * cell + face);
  }
  bool changes_basis(std::size_t cell) const {
    return !basis_changes.empty() && basis_changes[cell].size() > 0;
  }

  /// The values of a cell's shape functions (columns), from those of the reference basis.
  RealMatrix in_cell_basis(std::size_t cell, const RealMatrix &reference_values) const;
  /// A row for each node of the cell, and a column for each component.
  RealMatrix coefficients(const Field &field, std::size_t cell) const;

  /// A field's values (rows) at the same points of any owned cell; in a fluid, the displacement.
  std::function<RealMatrix(const Field &, std::size_t cell)>
  evaluator(const std::vector<Barycentric> &points) const;

  /// For each of `n` values, its mean in the mass matrix by node; DG takes that of the cell. The
  /// values are zero but in the cells that are `wanted`. Collective.
  std::vector<Field>
  nodal_means(Index n,
              const std::function<RealVector(std::size_t cell, const Barycentric &)> &values,
              const std::function<bool(std::size_t cell)> &wanted) const;

  /// The product in the mass matrix.
  template <typename Real>
  double dot(const Real *a, const Real *b) const;
  /// Interpolation at continuous nodes, and projection for DG. Fluids stay at rest.
  Field represent(const Function &function) const;
  /// Without a perfectly matched layer.
  double l2_distance(const Field &field, const Function &reference) const;
  /// That, and the norm of the reference, by a rule of the given degree.
  std::pair<double, double> l2_distance_and_norm(const Field &field, const Function &reference,
                                                 unsigned rule_degree) const;
  /// Pseudo-random values that depend on neither ranks nor threads.
  template <typename Real>
  KernelArray<Real> noise_field(double scale = 1) const;
  /// Its entry, at a scale of 1. The mass-weighted square is a third on average.
  double noise_at(std::size_t node, std::size_t component) const;

  const Medium medium;
  const Sides dirichlet_sides;
  const Stretching stretching;

  /// By node. It is zero at Dirichlet nodes, which therefore never move, and in the padding.
  Field inverse_mass;
  /// By owned cell, the coefficients of its shape functions in the reference basis. A cell that
  /// keeps that basis has an empty matrix, and if all do, there are none.
  std::vector<RealMatrix> basis_changes;

private:
  void add_cell_masses();
};

} // namespace tetwave::internal
