#include "simulation/point_terms.h"

#include "base/errors.h"
#include "mesh/box_tree.h"

#include <unordered_map>

namespace tetwave::internal {

namespace {

/// In barycentric coordinates: how far outside a point may be, and when two cells both hold it.
constexpr double outside_tolerance = 1e-5;
constexpr double tie_tolerance = 1e-8;

double depth(const Barycentric &point) {
  return std::min(*std::min_element(point.begin(), point.end()), 0.0);
}

/// By node and component.
RealMatrix cell_load(const Space &space, const Source<3> &source, const Location &at) {
  const Mat3 inverse = space.part.cell(at.cell).jacobian().inverse();
  const std::array<RealMatrix, 3> gradients = space.basis.gradients({at.point});
  RealMatrix load = to_vec3(source.force).head(space.n_components) * space.basis.values({at.point});
  for (Index a = 0; a < load.rows(); ++a)
    for (Index d = 0; d < 3; ++d)
      load.row(a) += inverse.row(d).dot(to_vec3(source.moment[a])) * gradients[d];
  return at.share * space.in_cell_basis(at.cell, load).transpose();
}

} // namespace

std::vector<std::vector<Location>> locate(const MeshPart &part, const std::vector<Vec3> &points,
                                          const std::function<std::string(std::size_t)> &name) {
  for (std::size_t k = 0; k < points.size(); ++k)
    if (!points[k].allFinite())
      reject("{} has a position that is not finite", name(k));
  const BoxTree tree(points.size(), [&](std::size_t k) { return BoxTree::Box(points[k]); });
  std::vector<std::vector<Location>> found(points.size());
  std::vector<double> best(points.size(), -1);
  for (std::size_t cell = 0; cell < part.n_owned && !points.empty(); ++cell) {
    const Tetrahedron shape = part.cell(cell);
    BoxTree::Box box;
    for (const Vec3 &vertex : shape.vertices)
      box.extend(vertex + 4 * outside_tolerance * (vertex - shape.centre()));
    for (const std::size_t k : tree.meeting(box))
      if (const Barycentric point = shape.barycentric(points[k]);
          depth(point) >= -outside_tolerance) {
        found[k].push_back({cell, point, 1});
        best[k] = std::max(best[k], depth(point));
      }
  }
  MPI_Allreduce(MPI_IN_PLACE, best.data(), static_cast<int>(best.size()), MPI_DOUBLE, MPI_MAX,
                part.comm);
  std::vector<double> counts;
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (best[k] < -outside_tolerance)
      reject("{} at ({}) is outside the mesh, whose bounding box is ({:g}) to ({:g})", name(k),
             fmt::join(to_coordinates(points[k]), ", "),
             fmt::join(to_coordinates(part.lower), ", "),
             fmt::join(to_coordinates(part.upper), ", "));
    found[k].erase(std::remove_if(found[k].begin(), found[k].end(),
                                  [&](const Location &at) {
                                    return depth(at.point) < best[k] - tie_tolerance;
                                  }),
                   found[k].end());
    counts.push_back(static_cast<double>(found[k].size()));
  }
  sum_over(part.comm, counts);
  for (std::size_t k = 0; k < points.size(); ++k)
    for (Location &at : found[k])
      at.share = 1 / counts[k];
  return found;
}

std::vector<SparseField> source_terms(const Space &space, const std::vector<Source<3>> &sources) {
  const NodeLayout &layout = space.layout;
  std::vector<Vec3> positions(sources.size());
  std::transform(sources.begin(), sources.end(), positions.begin(),
                 [](const Source<3> &source) { return to_vec3(source.position); });
  const auto locations =
      locate(space.part, positions, [](std::size_t k) { return fmt::format("Source {}", k + 1); });

  std::vector<std::map<std::size_t, double>> terms(sources.size());
  const auto add = [&](std::size_t source, std::size_t node, std::size_t a, double load) {
    terms[source][a * layout.stride + node] += space.inverse_mass[node] * load;
  };
  std::vector<double> for_all; // source, global node, component and load
  for (std::size_t k = 0; k < sources.size(); ++k)
    for (const Location &at : locations[k]) {
      const RealMatrix load = cell_load(space, sources[k], at);
      for (Index entry = 0; entry < load.size(); ++entry) {
        const std::size_t node = layout.node(at.cell, entry % load.rows());
        const Index a = entry / load.rows();
        if (node < layout.first_shared)
          add(k, node, a, load(entry));
        else
          for_all.insert(for_all.end(),
                         {static_cast<double>(k), static_cast<double>(layout.global_index[node]),
                          static_cast<double>(a), load(entry)});
      }
    }
  std::unordered_map<std::uint64_t, std::size_t> shared;
  for (std::size_t node = layout.first_shared; node < layout.n_nodes; ++node)
    shared[layout.global_index[node]] = node;
  for_all = gather_all(space.part.comm, for_all);
  const auto whole = [&](std::size_t i) { return static_cast<std::size_t>(for_all[i]); };
  for (std::size_t i = 0; i < for_all.size(); i += 4)
    if (const auto copy = shared.find(whole(i + 1)); copy != shared.end())
      add(whole(i), copy->second, whole(i + 2), for_all[i + 3]);

  std::vector<SparseField> fields(terms.size());
  for (std::size_t k = 0; k < terms.size(); ++k)
    fields[k].assign(terms[k].begin(), terms[k].end());
  return fields;
}

std::vector<SparseField> receiver_terms(const Space &space,
                                        const std::vector<Receiver<3>> &receivers) {
  std::vector<Vec3> positions(receivers.size());
  std::transform(receivers.begin(), receivers.end(), positions.begin(),
                 [](const Receiver<3> &receiver) { return to_vec3(receiver.position); });
  std::vector<SparseField> fields;
  for (const std::vector<Location> &locations : locate(space.part, positions, [&](std::size_t k) {
         return fmt::format("Receiver {}{}", k + 1,
                            receivers[k].name.empty() ? "" : " ('" + receivers[k].name + "')");
       })) {
    std::map<std::size_t, double> terms;
    for (const Location &at : locations) {
      const RealMatrix values = space.in_cell_basis(at.cell, space.basis.values({at.point}));
      for (Index i = 0; i < values.size(); ++i)
        if (std::abs(values(i)) > 1e-14)
          terms[space.layout.node(at.cell, i)] += at.share * values(i);
    }
    fields.emplace_back(terms.begin(), terms.end());
  }
  return fields;
}

} // namespace tetwave::internal
