#include "mesh/improve.h"

namespace tetwave::internal {

namespace {

class TriangleImprover {
public:
  explicit TriangleImprover(TetMesh &mesh)
      : mesh(mesh), around(mesh.vertices.size()), is_held(mesh.vertices.size()) {
    const std::vector<std::uint32_t> other_side = mesh.pair_faces();
    for (std::uint32_t side = 0; side < other_side.size(); ++side) {
      if (side % 4 == 0)
        continue;
      around[mesh.cells[side / 4][side % 4 - 1]].push_back(side / 4);
      if (other_side[side] == side ||
          mesh.cell_regions[side / 4] != mesh.cell_regions[other_side[side] / 4])
        for (const std::uint32_t vertex : mesh.face(side / 4, side % 4))
          is_held[vertex] = true;
    }
  }

  /// Works on the cells of a poor shape, and returns whether that has changed any.
  bool sweep() {
    constexpr double poor_shape = 2.5; // 1.73 for the equilateral triangle
    bool has_changed = false;
    for (std::uint32_t c = 0; c < mesh.cells.size(); ++c)
      for (unsigned k = 0;
           k < 3 && upright_stiffness(mesh.cell(c)) * mesh.cell(c).volume() > poor_shape; ++k)
        if (flip(c, k) || move(mesh.cells[c][k]))
          has_changed = true;
    return has_changed;
  }

private:
  /// The 8-norm of the cells' stiffnesses.
  double cost(const std::vector<std::uint32_t> &cells) const {
    const Eigen::ArrayXd all = Eigen::ArrayXd::NullaryExpr(
        length(cells), [&](Index k) { return upright_stiffness(mesh.cell(cells[k])); });
    const double most = all.maxCoeff();
    return std::isfinite(most) ? most * std::pow((all / most).pow(8).sum(), 0.125) : most;
  }

  /// The edge that is opposite corner k becomes the other diagonal.
  bool flip(std::uint32_t c, unsigned k) {
    const VertexList own = mesh.cells[c];
    const std::uint32_t apex = own[k];
    const std::uint32_t a = own[(k + 1) % 3];
    const std::uint32_t b = own[(k + 2) % 3];
    for (const std::uint32_t d : around[a]) {
      const VertexList other = mesh.cells[d];
      if (d == c || std::find(other.begin(), other.end(), b) == other.end() ||
          mesh.cell_regions[d] != mesh.cell_regions[c])
        continue;
      const std::uint32_t beyond = other[0] ^ other[1] ^ other[2] ^ a ^ b;
      const double before = cost({c, d});
      mesh.cells[c] = {apex, a, beyond, beyond};
      mesh.cells[d] = {apex, beyond, b, b};
      if (!(cost({c, d}) < 0.98 * before)) {
        std::tie(mesh.cells[c], mesh.cells[d]) = std::pair(own, other);
        return false;
      }
      around[apex].push_back(d);
      around[beyond].push_back(c);
      around[b].erase(std::find(around[b].begin(), around[b].end(), c));
      around[a].erase(std::find(around[a].begin(), around[a].end(), d));
      return true;
    }
    return false;
  }

  /// By trials in eight directions, with ever shorter steps.
  bool move(std::uint32_t vertex) {
    if (is_held[vertex])
      return false;
    Vec3 &x = mesh.vertices[vertex];
    const double first = cost(around[vertex]);
    double least = 0.99 * first;
    Vec3 best = x;
    for (const double share : {0.4, 0.2, 0.1})
      for (unsigned k = 0; k < 8; ++k) {
        x = best + share / std::sqrt(first) * Vec3(std::cos(pi / 4 * k), std::sin(pi / 4 * k), 0);
        if (const double own = cost(around[vertex]); own < least)
          std::tie(best, least) = std::pair(x, own);
      }
    x = best;
    return least < 0.99 * first;
  }

  TetMesh &mesh;
  /// By vertex, its cells.
  std::vector<std::vector<std::uint32_t>> around;
  std::vector<bool> is_held;
};

} // namespace

void improve_triangles(TetMesh &mesh) {
  TriangleImprover improver(mesh);
  for (unsigned k = 0; k < 20 && improver.sweep(); ++k)
    continue;
}

} // namespace tetwave::internal
