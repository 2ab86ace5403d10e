#include "base/messages.h"
#include "dealii/edge_orientation.h"
#include "dealii/faults.h"
#include "fe/lumped_element.h"

#include <tetwave/fe/edge_orientation.h>
#include <tetwave/fe/fe_simplex_mass_lumped.h>

#include <deal.II/distributed/tria_base.h>
#include <deal.II/dofs/dof_accessor.h>

namespace tetwave {

template <int dim>
void distribute_dofs_by_edge_directions(dealii::DoFHandler<dim> &dof_handler,
                                        const ElementDefinition<dim> &element,
                                        unsigned n_components) {
  using namespace internal;
  if (n_components != 1 && n_components != dim)
    refuse_input("an element has 1 or ", dim, " components, not ", n_components);
  dealii::hp::FECollection<dim> variants;
  const auto add = [&](const ElementDefinition<dim> &variant) {
    n_components == 1 ? variants.push_back(FE_SimplexMassLumped<dim>(variant))
                      : variants.push_back(FE_SimplexMassLumpedVector<dim>(variant));
  };
  if (!TETWAVE_FAULT_EDGE_DIRECTIONS || element.data().nodes_per_edge < 2) {
    add(element);
    dof_handler.distribute_dofs(variants);
    return;
  }
  if (dynamic_cast<const dealii::parallel::DistributedTriangulationBase<dim> *>(
          &dof_handler.get_triangulation()) != nullptr)
    refuse_input("the ranks of a distributed triangulation differ in the directions of edges; take "
                 "a serial or a shared one");
  for (unsigned bits = 0; bits < (dim == 3 ? 64 : 8); ++bits)
    add(ElementDefinition<dim>(
        std::make_shared<const LumpedElement>(element.data().with_reversed_edges(bits))));
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
      cell->set_active_fe_index(reversed_edges_of<dim>(cell));
  dof_handler.distribute_dofs(variants);
}

template void distribute_dofs_by_edge_directions(dealii::DoFHandler<2> &,
                                                 const ElementDefinition<2> &, unsigned);
template void distribute_dofs_by_edge_directions(dealii::DoFHandler<3> &,
                                                 const ElementDefinition<3> &, unsigned);

} // namespace tetwave
