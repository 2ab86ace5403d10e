#pragma once

#include "fe/polynomials.h"
#include "simulation/boundary_map.h"
#include "simulation/medium.h"
#include "simulation/node_layout.h"

#include <tetwave/simulation/simulation_mesh.h>

namespace tetwave::internal {

/// The unknowns of a method on a mesh, with their diagonal mass matrix. Making one is collective.
///
/// Where inertia varies within DG cells, each cell's basis is changed so that it stays orthogonal.
class Space {
public:
  Space(const SimulationMesh<3> &mesh, const SimulationSetup<3> &setup);

  std::size_t size() const { return n_components * layout.stride; }
  /// The values of a cell's shape functions (columns), from those of the reference basis.
  RealMatrix in_cell_basis(std::size_t cell, const RealMatrix &reference_values) const;
  /// A row for each node of the cell, and a column for each component.
  RealMatrix coefficients(const Field &field, std::size_t cell) const;

  /// The product in the mass matrix.
  double dot(const double *a, const double *b) const;
  /// Interpolation at continuous nodes, and projection for DG.
  Field represent(const FieldFunction<3> &function) const;
  double l2_distance(const Field &field, const FieldFunction<3> &reference) const;
  /// Pseudo-random values that depend on neither ranks nor threads.
  Field noise_field() const;

  const SimulationMesh<3> mesh;
  const MeshPart &part;
  const Method<3> method;
  const Basis &basis;
  const Medium medium;
  const unsigned n_components;
  const BoundaryMap boundary;
  const unsigned n_threads;
  const NodeLayout layout;
  /// Exact for the product of two DG functions and a quadratic; the nodes of a lumped element.
  const CellRule mass_points;

  /// By node. It is zero at Dirichlet nodes, which therefore never move, and in the padding.
  Field inverse_mass;
  /// By owned cell, the coefficients of its shape functions in the reference basis; or empty.
  std::vector<RealMatrix> basis_changes;

private:
  void add_cell_masses();
};

} // namespace tetwave::internal
