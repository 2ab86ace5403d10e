#include "space/handler_part.h"

#include "base/errors.h"
#include "mesh/cell_order.h"
#include "mesh/dealii_geometry.h"

#include <tetwave/fe/internal/dealii_versions.h>

#include <set>

namespace tetwave::internal {

namespace {

constexpr std::uint32_t not_owned = -1;

template <int dim>
const dealii::DoFHandler<dim> &with_dofs(const dealii::DoFHandler<dim> &handler) {
  if (!handler.has_active_dofs())
    reject("the DoFHandler has no unknowns; call distribute_dofs() first");
  return handler;
}

} // namespace

template <int space_dim>
HandlerPart<space_dim>::HandlerPart(const dealii::DoFHandler<space_dim> &dof_handler,
                                    const dealii::Mapping<space_dim> *mapping,
                                    std::vector<bool> wanted)
    : handler(with_dofs(dof_handler)), wanted(std::move(wanted)),
      iterators(handler.get_triangulation().n_active_cells()),
      own_vertex(handler.get_triangulation().n_vertices(), not_owned) {
  dim = space_dim;
  is_borrowed = true;
  if (mapping != nullptr)
    fit = std::make_unique<MappingFit<space_dim>>(*mapping);
  comm = communicator_of(handler);
  cell_tags.region_of({});
  collectively(comm, [&] {
    for (const Cell &each : handler.active_cell_iterators())
      if (each->is_locally_owned() && is_wanted(each))
        add(each);
    examine_bends();
  });
  n_owned = cells.size();
  Eigen::AlignedBox3d box;
  for (const Vec3 &vertex : vertices)
    box.extend(vertex);
  for (Index d = 0; d < 3; ++d) {
    lower[d] = -max_over(comm, -box.min()[d]);
    upper[d] = max_over(comm, box.max()[d]);
  }
}

template <int space_dim>
bool HandlerPart<space_dim>::is_wanted(const Cell &each) const {
  return wanted.empty() ? each->get_fe().n_dofs_per_cell() > 0 : wanted[each->active_fe_index()];
}

template <int space_dim>
const typename HandlerPart<space_dim>::Cell &
HandlerPart<space_dim>::iterator_in(const MeshPart &piece, std::size_t cell) const {
  if (handler.get_triangulation().n_active_cells() != iterators.size())
    reject("the triangulation has changed; make a new WaveOperator");
  return iterators[piece.cell_numbers[cell]];
}

template <int space_dim>
void HandlerPart<space_dim>::add(const Cell &added) {
  if (added->n_vertices() != dim + 1)
    reject("cell {} of the triangulation is not a {}", added->active_cell_index(),
           simplex_name(dim));
  const auto [shape, bend] = fit ? (*fit)(added) : std::pair{geometry_of(added), Bend()};
  if (fit)
    bends.push_back(bend);
  VertexList &corners = cells.emplace_back();
  for (unsigned k = 0; k < 4; ++k) {
    std::uint32_t &vertex = own_vertex[added->vertex_index(std::min(k, dim))];
    if (vertex == not_owned) {
      vertex = vertices.size();
      vertices.push_back(shape.vertices[k]);
    }
    corners[k] = vertex;
  }
  cell_regions.push_back(0);
  cell_numbers.push_back(added->active_cell_index());
  iterators[added->active_cell_index()] = added;
  if (shape.is_flat() || shape.signed_volume() < 0)
    reject("cell {} near ({:g}) is {}", added->active_cell_index(),
           fmt::join(first_coordinates(shape.centre(), dim), ", "),
           shape.is_flat() ? "flat" : "inverted");
}

template <int space_dim>
void HandlerPart<space_dim>::connect() {
  const double n_cells = sum_over(comm, n_owned);
  if (n_cells > max_cells)
    reject("the triangulation has more than the limit of {} cells", max_cells);
  if (n_cells == 0)
    reject("no cell of the triangulation has unknowns of the field");
  n_global = static_cast<std::uint32_t>(n_cells);
  order_along_curve(*this);
  const std::vector<double> firsts =
      gather_all(comm, {static_cast<double>(sum_before(comm, n_owned))});
  first_cells.assign(firsts.begin(), firsts.end());
  for (std::uint32_t c = 0; c < n_owned; ++c)
    global_cells.push_back(first_cells[rank_in(comm)] + c);
  if (n_ranks(comm) > 1)
    add_ghosts();

  collectively(comm, [&] {
    other_side = pair_faces();
    other_side.resize(4 * std::size_t{n_owned});
    for (std::uint32_t c = 0; c < n_owned; ++c)
      for (unsigned f = first_face(dim); f < 4; ++f) {
        if (!at_boundary(c, f))
          continue;
        const Cell &own = iterator(c);
        const unsigned side = to_dealii_face(f, dim);
        if (!own->at_boundary(side) &&
            (!own->neighbor(side)->is_active() || is_wanted(own->neighbor(side))))
          reject("cell {} has hanging nodes, which are not supported; refine_by_bisection() makes "
                 "none",
                 cell_numbers[c]);
        tagged_faces[face(c, f)] =
            face_tags.region_of({static_cast<int>(own->face(side)->boundary_id())});
      }
    require_no_gaps();
  });
  fit.reset();
}

template <int space_dim>
void HandlerPart<space_dim>::require_no_gaps() const {
  for (std::uint32_t side = 0; side < other_side.size(); ++side) {
    const std::uint32_t other = other_side[side];
    if (other == side || !(is_curved(side / 4) || is_curved(other / 4)))
      continue;
    const CellMap own = map(side / 4);
    const Barycentric here = on_face(side % 4, {0.21, dim == 3 ? 0.33 : 0.79, dim == 3 ? 0.46 : 0});
    const CellMap beyond = map(other / 4);
    const Barycentric there = beyond.straight.barycentric(own.straight.point(here));
    if ((own.point(here) - beyond.point(there)).norm() > 1e-7 * own.straight.longest_edge())
      reject("the Mapping gives cells {} and {} different shapes on their common face. MappingFE "
             "heeds only the manifolds of cells; to curve a boundary, take a MappingFEField",
             cell_numbers[side / 4], cell_numbers[other / 4]);
  }
}

template <int space_dim>
void HandlerPart<space_dim>::add_ghosts() {
  // Two ranks find the same cells on their border, and list them alike, by their ids.
  std::map<int, std::map<dealii::CellId, Cell>> ghosts;
  std::map<std::uint32_t, std::set<int>> ranks_at_vertex;
  for (const Cell &ghost : handler.active_cell_iterators())
    for (unsigned k = 0; k < ghost->n_vertices() && ghost->is_ghost() && is_wanted(ghost); ++k)
      if (const std::uint32_t vertex = own_vertex[ghost->vertex_index(k)]; vertex != not_owned) {
        ghosts[ghost->subdomain_id()][ghost->id()] = ghost;
        ranks_at_vertex[vertex].insert(ghost->subdomain_id());
      }
  std::map<int, std::map<dealii::CellId, std::size_t>> border;
  for (std::size_t c = 0; c < n_owned; ++c)
    for (const std::uint32_t vertex : cells[c])
      if (const auto ranks = ranks_at_vertex.find(vertex); ranks != ranks_at_vertex.end())
        for (const int rank : ranks->second)
          border[rank][iterator(c)->id()] = c;

  Exchange exchange(comm);
  std::vector<Cell> received;
  for (const auto &[rank, theirs] : ghosts) {
    for (const auto &own : border[rank])
      exchange.peers[rank].sent.push_back(own.second);
    for (const auto &ghost : theirs) {
      exchange.peers[rank].received.push_back(received.size());
      received.push_back(ghost.second);
    }
  }
  std::vector<double> places(received.size());
  exchange.start(std::vector<double>(global_cells.begin(), global_cells.end()).data());
  exchange.finish_copying(places.data());

  std::map<std::uint32_t, Cell> in_order;
  for (std::size_t k = 0; k < received.size(); ++k)
    in_order[static_cast<std::uint32_t>(places[k])] = received[k];
  for (const auto &[place, ghost] : in_order) {
    add(ghost);
    global_cells.push_back(place);
  }
}

template <int space_dim>
std::vector<dealii::types::global_dof_index>
HandlerPart<space_dim>::dofs_of(std::size_t cell) const {
  std::vector<dealii::types::global_dof_index> dofs(iterator(cell)->get_fe().n_dofs_per_cell());
  iterator(cell)->get_dof_indices(dofs);
  return dofs;
}

template <int space_dim>
OwnedDofs HandlerPart<space_dim>::owned_dofs() const {
  const dealii::IndexSet &owned = handler.locally_owned_dofs();
  if (any_of_ranks(comm, !owned.is_contiguous()))
    reject("the unknowns of each rank must be one range, as a LinearAlgebra::distributed::Vector "
           "needs; do not renumber them by component");
  return {comm, owned.is_empty() ? 0 : owned.nth_index_in_set(0), owned.n_elements(), owned.size()};
}

template struct HandlerPart<2>;
template struct HandlerPart<3>;

} // namespace tetwave::internal
