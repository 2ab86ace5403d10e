#pragma once

#include "mesh/tet_mesh.h"

namespace dealii {
template <int dim, int spacedim>
class Triangulation;
}

// Between deal.II's serial triangulations and plain meshes.
namespace tetwave::internal {

/// The cells keep their indices. Tags are left out.
template <int dim>
void fill_triangulation(const TetMesh &mesh, dealii::Triangulation<dim, dim> &triangulation);

template <int dim>
TetMesh to_tet_mesh(const dealii::Triangulation<dim, dim> &triangulation);

} // namespace tetwave::internal
