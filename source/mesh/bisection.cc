#include <tetwave/mesh/bisection.h>

#include "base/communication.h"
#include "base/errors.h"
#include "mesh/dealii_geometry.h"
#include "mesh/tet_mesh.h"

#include <tetwave/fe/internal/dealii_versions.h>

#include <deal.II/distributed/tria_base.h>
#include <deal.II/grid/manifold.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

namespace tetwave {

using namespace internal;

namespace {

/// The ids of an edge or a face.
struct Label {
  dealii::types::boundary_id boundary = dealii::numbers::internal_face_boundary_id;
  dealii::types::manifold_id manifold = dealii::numbers::flat_manifold_id;
};

/// The vertices of a face, ascending. An edge ends in `no_vertex`.
using Corners = std::array<unsigned, 3>;
constexpr unsigned no_vertex = -1;

Corners corners_of(unsigned a, unsigned b, unsigned c = no_vertex) {
  Corners corners = {a, b, c};
  std::sort(corners.begin(), corners.end());
  return corners;
}

/// Calls `visit` with the corners and the iterator of each face of a cell, and of its edges.
template <typename CellIterator, typename Visit>
void for_faces_and_edges(const CellIterator &cell, const Visit &visit) {
  for (const auto &face : cell->face_iterators()) {
    visit(corners_of(face->vertex_index(0), face->vertex_index(1),
                     face->n_vertices() > 2 ? face->vertex_index(2) : no_vertex),
          face);
    if constexpr (CellIterator::AccessorType::dimension == 3)
      for (unsigned k = 0; k < 3; ++k)
        visit(corners_of(face->line(k)->vertex_index(0), face->line(k)->vertex_index(1)),
              face->line(k));
  }
}

/// A conforming mesh whose edges can be cut.
template <int dim>
class Bisector {
public:
  explicit Bisector(const dealii::Triangulation<dim> &coarse)
      : coarse(coarse), vertices(coarse.get_vertices()), cells_at(vertices.size()) {
    for (const auto &cell : coarse.active_cell_iterators()) {
      if (cell->n_vertices() != dim + 1)
        reject("cell {} of the triangulation is not a {}", cell->active_cell_index(),
               simplex_name(dim));
      Piece piece{{}, cell->active_cell_index(), 0};
      for (unsigned k = 0; k <= dim; ++k)
        piece.corners[k] = cell->vertex_index(k);
      add(piece);
      ids.emplace_back(cell->material_id(), cell->manifold_id());
      for_faces_and_edges(cell, [&](const Corners &corners, const auto &part) {
        if (part->has_children())
          reject("cell {} has hanging nodes, and bisection needs a mesh without any", piece.parent);
        set_label(corners, {part->boundary_id(), part->manifold_id()});
      });
    }
  }

  /// Halves the cells until each has been halved as often as its parent is `wanted` to be.
  void refine(const std::vector<double> &wanted) {
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
      while (cells[cell].n_halvings < wanted[cells[cell].parent])
        cut_when_longest(longest_edge(cell));
  }

  std::vector<unsigned> fill(dealii::Triangulation<dim> &fine) const {
    std::vector<dealii::Point<dim>> used;
    std::vector<unsigned> new_index(vertices.size());
    std::vector<unsigned> old_index;
    for (unsigned v = 0; v < vertices.size(); ++v)
      if (!cells_at[v].empty()) {
        new_index[v] = used.size();
        used.push_back(vertices[v]);
        old_index.push_back(v);
      }
    std::vector data(cells.size(), dealii::CellData<dim>(dim + 1));
    std::vector<unsigned> parents;
    for (const Piece &piece : cells) {
      dealii::CellData<dim> &own = data[parents.size()];
      std::transform(piece.corners.begin(), piece.corners.end(), own.vertices.begin(),
                     [&](unsigned v) { return new_index[v]; });
      std::tie(own.material_id, own.manifold_id) = ids[piece.parent];
      parents.push_back(piece.parent);
    }
    fine.create_triangulation(used, data, {});
    for (const auto &cell : fine.active_cell_iterators())
      for_faces_and_edges(cell, [&](const Corners &corners, const auto &part) {
        const Label label = label_of({old_index[corners[0]], old_index[corners[1]],
                                      corners[2] == no_vertex ? no_vertex : old_index[corners[2]]});
        if (part->at_boundary() && label.boundary != Label().boundary)
          part->set_boundary_id(label.boundary);
        part->set_manifold_id(label.manifold);
      });
    for (const dealii::types::manifold_id id : coarse.get_manifold_ids())
      if (id != Label().manifold)
        fine.set_manifold(id, coarse.get_manifold(id));
    return parents;
  }

private:
  struct Piece {
    std::array<unsigned, dim + 1> corners;
    unsigned parent;
    unsigned n_halvings;
  };

  /// Its squared length, by which edges are ordered, and its vertices, which settle ties.
  using Edge = std::tuple<double, unsigned, unsigned>;

  void add(const Piece &piece) {
    for (const unsigned vertex : piece.corners)
      cells_at[vertex].push_back(cells.size());
    cells.push_back(piece);
  }

  Label label_of(const Corners &corners) const {
    const auto found = labels.find(corners);
    return found == labels.end() ? Label() : found->second;
  }

  void set_label(const Corners &corners, const Label &label) {
    if (label.boundary != Label().boundary || label.manifold != Label().manifold)
      labels[corners] = label;
  }

  Edge longest_edge(std::size_t cell) const {
    Edge longest{};
    for (const unsigned a : cells[cell].corners)
      for (const unsigned b : cells[cell].corners)
        if (a < b)
          longest = std::max(longest, Edge{vertices[a].distance_square(vertices[b]), a, b});
    return longest;
  }

  std::vector<std::size_t> cells_around(unsigned a, unsigned b) const {
    std::vector<std::size_t> around;
    std::copy_if(cells_at[a].begin(), cells_at[a].end(), std::back_inserter(around),
                 [&](std::size_t cell) {
                   return std::count(cells[cell].corners.begin(), cells[cell].corners.end(), b) > 0;
                 });
    return around;
  }

  /// First cuts the longer edges of the cells around it. Edges get longer along that path, so it
  /// ends.
  void cut_when_longest(const Edge &wanted) {
    for (std::vector<Edge> path = {wanted}; !path.empty();) {
      const auto [square, a, b] = path.back();
      Edge longest = path.back();
      for (const std::size_t cell : cells_around(a, b))
        longest = std::max(longest, longest_edge(cell));
      if (longest != path.back()) {
        path.push_back(longest);
        continue;
      }
      path.pop_back();
      cut(a, b);
    }
  }

  void cut(unsigned a, unsigned b) {
    if (cells.size() >= max_cells)
      reject("the refined mesh would have more than the limit of {} cells", max_cells);
    const Label of_edge = label_of(corners_of(a, b));
    const unsigned middle = vertices.size();
    vertices.push_back(of_edge.manifold == Label().manifold
                           ? dealii::Point<dim>((vertices[a] + vertices[b]) / 2)
                           : coarse.get_manifold(of_edge.manifold)
                                 .get_intermediate_point(vertices[a], vertices[b], 0.5));
    cells_at.emplace_back();
    for (const unsigned end : {a, b})
      set_label(corners_of(end, middle), of_edge);
    for (const std::size_t cell : cells_around(a, b)) {
      label_cut(cells[cell], a, b, middle);
      const double before = signed_volume(cells[cell]);
      ++cells[cell].n_halvings;
      Piece other = cells[cell];
      std::replace(other.corners.begin(), other.corners.end(), a, middle);
      std::replace(cells[cell].corners.begin(), cells[cell].corners.end(), b, middle);
      if (!(std::min(signed_volume(other) / before, signed_volume(cells[cell]) / before) > 1e-3))
        reject("a new vertex on manifold {} would invert a part of cell {}; begin with a finer "
               "mesh there",
               of_edge.manifold, other.parent);
      cells_at[b].erase(std::find(cells_at[b].begin(), cells_at[b].end(), cell));
      cells_at[middle].push_back(cell);
      add(other);
    }
  }

  /// Labels the faces and edges that the cut of one cell makes.
  void label_cut(const Piece &piece, unsigned a, unsigned b, unsigned middle) {
    const Label inside{Label().boundary, ids[piece.parent].second};
    std::vector<unsigned> others;
    std::copy_if(piece.corners.begin(), piece.corners.end(), std::back_inserter(others),
                 [&](unsigned v) { return v != a && v != b; });
    set_label(corners_of(middle, others[0], dim == 3 ? others.back() : no_vertex), inside);
    for (std::size_t k = 0; k < others.size() && dim == 3; ++k) {
      const Label of_face = label_of(corners_of(a, b, others[k]));
      for (const unsigned end : {a, b, no_vertex})
        set_label(corners_of(middle, others[k], end), of_face);
    }
  }

  double signed_volume(const Piece &piece) const {
    const auto at = [&](unsigned k) { return to_vec3(vertices[piece.corners[k]]); };
    return Simplex{{at(0), at(1), at(2), at(dim)}, dim}.signed_volume();
  }

  const dealii::Triangulation<dim> &coarse;
  std::vector<dealii::Point<dim>> vertices;
  std::vector<Piece> cells;
  /// By vertex.
  std::vector<std::vector<std::size_t>> cells_at;
  /// By cell of the coarse mesh.
  std::vector<std::pair<dealii::types::material_id, dealii::types::manifold_id>> ids;
  /// Those that are not plain.
  std::map<Corners, Label> labels;
};

template <int dim>
void require_whole(const dealii::Triangulation<dim> &mesh) {
  if (dynamic_cast<const dealii::parallel::DistributedTriangulationBase<dim> *>(&mesh) != nullptr)
    reject("refine_by_bisection() needs serial or shared triangulations; distribute the refined "
           "one afterwards");
}

} // namespace

template <int dim>
std::vector<unsigned> refine_by_bisection(const dealii::Triangulation<dim> &coarse,
                                          dealii::Triangulation<dim> &fine, unsigned n_bisections) {
  require_whole(coarse);
  require_whole(fine);
  if (coarse.n_active_cells() == 0 || fine.n_levels() > 0)
    reject("refine_by_bisection() needs a coarse triangulation with cells, and a fine one without");
  if (!coarse.get_periodic_face_map().empty())
    reject("refine_by_bisection() cannot keep periodic faces matched");
  std::vector<double> wanted;
  for (const auto &cell : coarse.active_cell_iterators())
    wanted.push_back(cell->refine_flag_set() ? n_bisections : 0);
  if (const auto *shared = dynamic_cast<const dealii::parallel::TriangulationBase<dim> *>(&coarse))
    max_over(communicator_of(*shared), wanted);
  if (std::exp2(n_bisections) *
          static_cast<double>(wanted.size() - std::count(wanted.begin(), wanted.end(), 0)) >
      max_cells)
    reject("{} bisections would give more than the limit of {} cells", n_bisections, max_cells);
  Bisector<dim> mesh(coarse);
  mesh.refine(wanted);
  return mesh.fill(fine);
}

template std::vector<unsigned> refine_by_bisection(const dealii::Triangulation<2> &,
                                                   dealii::Triangulation<2> &, unsigned);
template std::vector<unsigned> refine_by_bisection(const dealii::Triangulation<3> &,
                                                   dealii::Triangulation<3> &, unsigned);

} // namespace tetwave
