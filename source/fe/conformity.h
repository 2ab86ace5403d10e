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

/// A unit cube of 5 n^3 tetrahedra with moved vertices, in which the vertices, the cells and the
/// corners of each cell are in random order.
void make_shuffled_mesh(dealii::Triangulation<3, 3> &triangulation, unsigned n, unsigned seed);

ConformityErrors measure_conformity(const dealii::DoFHandler<3, 3> &dof_handler,
                                    const ElementDefinition<3> &element);

/// The worst of the scalar and the vector element on a shuffled mesh, after a renumbering.
ConformityErrors measure_conformity(const ElementDefinition<3> &element);

} // namespace tetwave::internal
