#pragma once

#include <deal.II/grid/tria.h>

namespace tetwave {

/// Refines marked triangles or tetrahedra without hanging nodes.
///
/// A cell is always cut through its longest edge, and its neighbours follow as far as they must. So
/// no angle of a triangle falls below half the smallest of the first mesh, however often it is
/// refined. Material, boundary and manifold ids are inherited, the manifolds are copied, and new
/// vertices lie on them. To coarsen, begin again from the first mesh.
///
/// @code
/// cell->set_refine_flag();
/// tetwave::refine_by_bisection(coarse, fine, dim);
/// @endcode
///
/// Both triangulations are serial or `parallel::shared`; then it is collective, and a cell may be
/// marked on any rank. Periodic faces are refused. Bad input is an InputError.
/// @param coarse It has the refine flags, and is not changed.
/// @param fine An empty triangulation.
/// @param n_bisections How often each marked cell is halved; `dim` times halves its edges.
/// @return For each cell of `fine`, the active index of the cell that it lies in.
template <int dim>
std::vector<unsigned> refine_by_bisection(const dealii::Triangulation<dim> &coarse,
                                          dealii::Triangulation<dim> &fine,
                                          unsigned n_bisections = 1);

} // namespace tetwave
