// deal.II 9.4 stores the unknowns of an edge once, and copies them into a cache for each cell
// without heeding which way the cell runs along the edge. Faces read the store, and cells the
// cache. So this file corrects the caches, and gives the DoFHandler a policy that keeps them so.

#include "dealii/edge_orientation.h"

#include "base/messages.h"
#include "dealii/faults.h"
#include "dealii/versions.h"
#include "fe/lumped_element.h"

#include <tetwave/fe/edge_orientation.h>
#include <tetwave/fe/fe_simplex_mass_lumped.h>

#include <deal.II/distributed/tria_base.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler_policy.h>

namespace tetwave {

namespace internal {

namespace {

/// The unknown that takes the place of an edge's unknown i when the edge is reversed.
template <int dim>
unsigned mirror_on_edge(const dealii::FiniteElement<dim> &fe, unsigned i) {
  if (&fe.base_element(0) == &fe) {
    const auto *lumped = dynamic_cast<const FE_SimplexMassLumped<dim> *>(&fe);
    const bool is_plain = lumped != nullptr && !lumped->definition().data().reversed_edges;
    return is_plain ? fe.n_dofs_per_line() - 1 - i : i;
  }
  const auto [copy, index] = fe.system_to_base_index(fe.get_first_line_index() + i);
  const dealii::FiniteElement<dim> &base = fe.base_element(copy.first);
  const unsigned in_base = index - base.get_first_line_index();
  return i - in_base + mirror_on_edge(base, in_base);
}

/// Whether an FESystem has kept one of our elements without its table of face permutations.
template <int dim>
bool lacks_face_table(const dealii::FiniteElement<dim> &fe) {
  if (dim < 3 || fe.n_dofs_per_quad() <= 1 || !is_tetwave_element(fe))
    return false;
  for (unsigned k = 0; k < fe.n_base_elements(); ++k)
    if (&fe.base_element(k) != &fe && lacks_face_table(fe.base_element(k)))
      return true;
  return fe.adjust_quad_dof_index_for_face_orientation_table[0].n_rows() == 0;
}

/// Whether an FESystem of triangles has left out its table of reversed edges.
template <int dim>
bool lacks_edge_table(const dealii::FiniteElement<dim> &fe) {
  const std::vector<int> &shifts = fe.adjust_line_dof_index_for_line_orientation_table;
  for (unsigned i = 0; i < fe.n_dofs_per_line() && TETWAVE_FAULT_EDGE_TABLES && dim == 2; ++i)
    if (mirror_on_edge(fe, i) != i && (shifts.empty() || shifts[i] == 0))
      return true;
  return false;
}

/// Completes the tables that an FESystem of this version leaves out, and marks our elements.
template <int dim>
void prepare_element(const dealii::FiniteElement<dim> &given) {
  auto &fe = const_cast<dealii::FiniteElement<dim> &>(given);
  const bool lacked_table = lacks_face_table(fe);
  if (const auto *scalar = dynamic_cast<const ScalarSimplexElement<dim> *>(&fe))
    scalar->is_in_oriented_handler = !DEAL_II_VERSION_GTE(9, 5, 0);
  if (&fe.base_element(0) == &fe) {
    if (const auto *lumped = dynamic_cast<const FE_SimplexMassLumped<dim> *>(&fe);
        lumped != nullptr && TETWAVE_FAULT_FACE_TABLES && dim == 3 &&
        fe.adjust_quad_dof_index_for_face_orientation_table[0].n_rows() < fe.n_dofs_per_quad())
      fe.adjust_quad_dof_index_for_face_orientation_table =
          FE_SimplexMassLumped<dim>(lumped->definition())
              .adjust_quad_dof_index_for_face_orientation_table;
    return;
  }
  dealii::Table<2, int> of_faces(fe.n_dofs_per_quad(), 6);
  for (unsigned k = 0, row = 0; k < fe.n_base_elements(); ++k) {
    const dealii::FiniteElement<dim> &base = fe.base_element(k);
    prepare_element(base);
    for (unsigned copy = 0; copy < fe.element_multiplicity(k); ++copy) {
      for (unsigned i = 0; i < base.n_dofs_per_quad() && lacked_table; ++i, ++row)
        for (unsigned column = 0; column < 6; ++column)
          of_faces(row, column) =
              base.adjust_quad_dof_index_for_face_orientation_table[0](i, column);
    }
  }
  if (lacked_table)
    fe.adjust_quad_dof_index_for_face_orientation_table[0] = of_faces;
  std::vector<int> shifts;
  for (unsigned i = 0; i < fe.n_dofs_per_line() && lacks_edge_table(fe); ++i)
    shifts.push_back(static_cast<int>(mirror_on_edge(fe, i)) - static_cast<int>(i));
  if (!shifts.empty())
    fe.adjust_line_dof_index_for_line_orientation_table = shifts;
}

template <int dim>
[[maybe_unused]] void prepare_elements(const dealii::DoFHandler<dim> &handler) {
  for (unsigned k = 0; k < handler.get_fe_collection().size(); ++k)
    if (is_tetwave_element(handler.get_fe(k)))
      prepare_element(handler.get_fe(k));
}

/// The base of each policy that keeps a handler oriented.
struct KeepsOrientation {
  virtual ~KeepsOrientation() = default;
};

#if !DEAL_II_VERSION_GTE(9, 5, 0)

template <int dim>
using DofCell = dealii::TriaActiveIterator<dealii::DoFCellAccessor<dim, dim, false>>;

/// The order of the unknowns on an edge.
enum class EdgeDirection {
  cell,     ///< as the cell's shape functions; right for the cache
  line,     ///< as the triangulation has the edge, which differs between ranks; right for the store
  geometry, ///< from the lexicographically smaller end
  /// None yet: the unknowns are new, and are taken to ascend in the direction of the geometry.
  open
};

/// Whether a direction is opposite to the cell's.
template <int dim>
bool opposes(const DofCell<dim> &cell, unsigned edge, EdgeDirection direction) {
  const auto [first, second] = edge_vertices[edge];
  if (direction == EdgeDirection::cell)
    return false;
  if (direction == EdgeDirection::line)
    return cell->line(edge)->vertex_index(0) != cell->vertex_index(first);
  const dealii::Tensor<1, dim> way = cell->vertex(second) - cell->vertex(first);
  unsigned axis = 0;
  while (axis + 1 < dim && way[axis] == 0)
    ++axis;
  return way[axis] < 0;
}

/// Reads the caches as having one direction, and writes the store and the caches in others.
template <int dim>
void redirect_edges(dealii::DoFHandler<dim> &handler, EdgeDirection found,
                    EdgeDirection store = EdgeDirection::line,
                    EdgeDirection cache = EdgeDirection::cell) {
  if (!needs_orientation(handler))
    return;
  std::vector<dealii::types::global_dof_index> indices;
  for (DofCell<dim> cell : handler.active_cell_iterators()) {
    if (cell->is_artificial() || cell->get_fe().n_dofs_per_line() == 0)
      continue;
    const dealii::FiniteElement<dim> &fe = cell->get_fe();
    const auto turn = [&](EdgeDirection from, EdgeDirection to) {
      for (unsigned edge = 0; edge < cell->n_lines(); ++edge) {
        auto *run = &indices[fe.get_first_line_index() + edge * fe.n_dofs_per_line()];
        const bool reverse = opposes(cell, edge, from) != opposes(cell, edge, to);
        for (unsigned i = 0; i < fe.n_dofs_per_line(); ++i)
          if (const unsigned mirror = mirror_on_edge(fe, i);
              i < mirror && reverse != (from == EdgeDirection::open && run[i] > run[mirror]))
            std::swap(run[i], run[mirror]);
      }
    };
    indices.resize(fe.n_dofs_per_cell());
    cell->get_dof_indices(indices);
    turn(found, store);
    cell->set_dof_indices(indices);
    turn(store, cache);
    std::copy(indices.begin(), indices.end(),
              const_cast<dealii::types::global_dof_index *>(
                  dealii::internal::DoFAccessorImplementation::Implementation::get_cache_ptr(
                      &handler, cell->level(), cell->index(), fe.n_dofs_per_cell())));
  }
}

namespace policies = dealii::internal::DoFHandlerImplementation::Policy;

/// A DoFHandler numbers its unknowns through the virtual functions of its policy, whoever calls it.
template <int dim, typename Policy>
class OrientingPolicy : public Policy, public KeepsOrientation {
public:
  using NumberCache = dealii::internal::DoFHandlerImplementation::NumberCache;

  explicit OrientingPolicy(dealii::DoFHandler<dim> &handler) : Policy(handler), handler(handler) {}

  NumberCache distribute_dofs() const override {
    prepare_elements(handler);
    NumberCache numbers = Policy::distribute_dofs();
    redirect_edges(handler, EdgeDirection::open);
    return numbers;
  }

  NumberCache
  renumber_dofs(const std::vector<dealii::types::global_dof_index> &new_numbers) const override {
    // deal.II copies between stores, caches and ranks, so meanwhile all must have one direction.
    redirect_edges(handler, EdgeDirection::cell, EdgeDirection::geometry, EdgeDirection::geometry);
    NumberCache numbers = Policy::renumber_dofs(new_numbers);
    redirect_edges(handler, EdgeDirection::geometry);
    return numbers;
  }

  std::vector<NumberCache> distribute_mg_dofs() const override {
    if (needs_orientation(handler))
      refuse_input(
          "deal.II 9.4 misorders the level unknowns of tetwave::", handler.get_fe().get_name(),
          " on edges. Use MGTwoLevelTransfer with a DoFHandler for each level, or deal.II "
          "9.6");
    return Policy::distribute_mg_dofs();
  }

private:
  dealii::DoFHandler<dim> &handler;
};

template <typename Policy, int dim>
void replace_policy(dealii::DoFHandler<dim> &handler) {
  if (dynamic_cast<const Policy *>(handler.policy.get()) != nullptr)
    handler.policy = std::make_unique<OrientingPolicy<dim, Policy>>(handler);
}

template <int dim>
void start_orienting(dealii::DoFHandler<dim> &handler) {
  for (const DofCell<dim> &cell : handler.active_cell_iterators())
    if (!cell->is_artificial())
      cell->update_cell_dof_indices_cache();
  redirect_edges(handler, EdgeDirection::open);
  replace_policy<policies::Sequential<dim, dim>>(handler);
  replace_policy<policies::ParallelShared<dim, dim>>(handler);
  replace_policy<policies::ParallelDistributed<dim, dim>>(handler);
}

#endif

} // namespace

template <int dim>
bool needs_orientation(const dealii::FiniteElement<dim> &fe) {
  for (unsigned i = 0; i < fe.n_dofs_per_line() && TETWAVE_FAULT_EDGE_DIRECTIONS; ++i)
    if (mirror_on_edge(fe, i) != i)
      return true;
  return lacks_face_table(fe) || lacks_edge_table(fe);
}

template <int dim>
bool is_kept_oriented(const dealii::DoFHandler<dim> &handler) {
  return dynamic_cast<const KeepsOrientation *>(handler.policy.get()) != nullptr;
}

template bool needs_orientation(const dealii::FiniteElement<2> &);
template bool needs_orientation(const dealii::FiniteElement<3> &);
template bool is_kept_oriented(const dealii::DoFHandler<2> &);
template bool is_kept_oriented(const dealii::DoFHandler<3> &);

} // namespace internal

template <int dim>
void orient_edge_dofs(dealii::DoFHandler<dim> &dof_handler) {
  using namespace internal;
  AssertThrow(dof_handler.has_active_dofs(),
              dealii::ExcMessage("Call distribute_dofs() before orient_edge_dofs()."));
  if (is_kept_oriented(dof_handler) || !needs_orientation(dof_handler))
    return;
  // Ranks have already exchanged their unknowns by the incomplete tables.
  if (const dealii::FiniteElement<dim> &fe = dof_handler.get_fe();
      (lacks_face_table(fe) || lacks_edge_table(fe)) &&
      dynamic_cast<const dealii::parallel::DistributedTriangulationBase<dim> *>(
          &dof_handler.get_triangulation()) != nullptr)
    refuse_input("on a distributed triangulation, deal.II " DEAL_II_PACKAGE_VERSION
                 " cannot number ",
                 fe.get_name(), "; take tetwave::FE_SimplexMassLumpedVector");
#if !DEAL_II_VERSION_GTE(9, 5, 0)
  prepare_elements(dof_handler);
  start_orienting(dof_handler);
#elif TETWAVE_FAULT_EDGE_DIRECTIONS
  refuse_input("deal.II 9.5 has no cache in which to orient edges; call "
               "tetwave::distribute_dofs_by_edge_directions() in place of distribute_dofs()");
#else
  prepare_elements(dof_handler);
#endif
}

template void orient_edge_dofs(dealii::DoFHandler<2> &);
template void orient_edge_dofs(dealii::DoFHandler<3> &);

} // namespace tetwave
