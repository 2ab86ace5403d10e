#pragma once

#include <tetwave/fe/element_definition.h>

namespace dealii {
template <int dim, int spacedim>
class Triangulation;
template <int dim, int spacedim>
class DoFHandler;
} // namespace dealii

// The proof, on the deal.II at hand, that the elements are conforming.
namespace tetwave::internal {

/// All are zero up to round-off for a conforming element.
struct ConformityErrors {
  double jump = 0;              ///< of a random function across faces
  double support_points = 0;    ///< between the places that cells and faces give one unknown
  double off_diagonal_mass = 0; ///< relative to the diagonal; infinite if that is not positive
};

/// A unit square of 2 n^2 cells or cube of 5 n^3, with moved vertices, in which the vertices, the
/// cells and the corners of each cell are in random order.
template <int dim>
void make_shuffled_mesh(dealii::Triangulation<dim, dim> &triangulation, unsigned n, unsigned seed);

template <int dim>
ConformityErrors measure_conformity(const dealii::DoFHandler<dim, dim> &dof_handler,
                                    const ElementDefinition<dim> &element);

/// The worst of the scalar element, the vector one and an FESystem on a shuffled mesh, after a
/// renumbering.
template <int dim>
ConformityErrors measure_conformity(const ElementDefinition<dim> &element);

/// Whether this deal.II takes the element only through distribute_dofs_by_edge_directions().
template <int dim>
bool needs_variants(const ElementDefinition<dim> &element);

/// The relative difference between the energies that MatrixFree and FEValues find for a random
/// function on such a mesh. Only the program has it.
template <int dim>
double measure_matrix_free(const ElementDefinition<dim> &element);

} // namespace tetwave::internal
