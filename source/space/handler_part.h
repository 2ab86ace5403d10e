#pragma once

#include "mesh/mapping_fit.h"
#include "space/mesh_part.h"
#include "space/owned_dofs.h"

#include <deal.II/dofs/dof_accessor.h>

namespace tetwave::internal {

/// The element of one component, however deep in systems it is.
template <int dim>
const dealii::FiniteElement<dim> &element_of_component(const dealii::FiniteElement<dim> &fe,
                                                       unsigned component) {
  const auto [base, within] = fe.component_to_base_index(component);
  return &fe.base_element(base) == &fe ? fe : element_of_component(fe.base_element(base), within);
}

/// By active FE index, whether a component has unknowns, and is not FE_Nothing.
template <int dim>
std::vector<bool> elements_with(const dealii::DoFHandler<dim> &handler, unsigned component) {
  const dealii::hp::FECollection<dim> &all = handler.get_fe_collection();
  std::vector<bool> has(all.size());
  for (unsigned index = 0; index < all.size(); ++index)
    has[index] = element_of_component(all[index], component).n_dofs_per_cell() > 0;
  return has;
}

/// This rank's share of a user's DoFHandler, as the user has partitioned it. Corners keep their
/// order, tags are boundary ids, and cells are known by their active indices. Making one is
/// collective.
template <int space_dim>
struct HandlerPart : MeshPart {
  using Cell = typename dealii::DoFHandler<space_dim>::active_cell_iterator;

  /// Takes the owned cells that have unknowns: enough to locate points and to write files. Without
  /// a mapping they are straight. If it is not empty, `wanted` says by active FE index which cells
  /// to take.
  explicit HandlerPart(const dealii::DoFHandler<space_dim> &handler,
                       const dealii::Mapping<space_dim> *mapping = nullptr,
                       std::vector<bool> wanted = {});

  /// Orders the cells, and adds the ghosts and the neighbours that an operator needs. Faces towards
  /// cells that are left out get the boundary id of interior faces.
  void connect();

  const Cell &iterator(std::size_t cell) const { return iterators[cell_numbers[cell]]; }
  /// The same for a cell of any piece of this part. An InputError if the mesh has been changed.
  const Cell &iterator_in(const MeshPart &piece, std::size_t cell) const;
  std::vector<dealii::types::global_dof_index> dofs_of(std::size_t cell) const;
  /// An InputError unless they are one range.
  OwnedDofs owned_dofs() const;

  const dealii::DoFHandler<space_dim> &handler;

private:
  bool is_wanted(const Cell &each) const;
  void add(const Cell &added);
  void add_ghosts();
  void require_no_gaps() const;

  const std::vector<bool> wanted;
  /// Only until connect() is done.
  std::unique_ptr<MappingFit<space_dim>> fit;
  /// By active index.
  std::vector<Cell> iterators;
  /// By the triangulation's index.
  std::vector<std::uint32_t> own_vertex;
};

} // namespace tetwave::internal
