#pragma once

#include "mesh/mapping_fit.h"
#include "space/mesh_part.h"
#include "space/owned_dofs.h"

#include <deal.II/dofs/dof_accessor.h>

namespace tetwave::internal {

/// This rank's share of a user's DoFHandler, as the user has partitioned it. Corners keep their
/// order, tags are boundary ids, and cells are known by their active indices. Making one is
/// collective.
template <int space_dim>
struct HandlerPart : MeshPart {
  using Cell = typename dealii::DoFHandler<space_dim>::active_cell_iterator;

  /// Takes the owned cells that have unknowns: enough to locate points and to write files. Without
  /// a mapping they are straight.
  explicit HandlerPart(const dealii::DoFHandler<space_dim> &handler,
                       const dealii::Mapping<space_dim> *mapping = nullptr);

  /// Orders the cells, and adds the ghosts and the neighbours that an operator needs.
  void connect();

  const Cell &iterator(std::size_t cell) const { return iterators[cell_numbers[cell]]; }
  std::vector<dealii::types::global_dof_index> dofs_of(std::size_t cell) const;
  /// An InputError unless they are one range.
  OwnedDofs owned_dofs() const;

private:
  void add(const Cell &added);
  void add_ghosts();
  void require_no_gaps() const;

  const dealii::DoFHandler<space_dim> &handler;
  /// Only until connect() is done.
  std::unique_ptr<MappingFit<space_dim>> fit;
  /// By active index.
  std::vector<Cell> iterators;
  /// By the triangulation's index.
  std::vector<std::uint32_t> own_vertex;
};

} // namespace tetwave::internal
