#include "dispersion/symmetry.h"

#include "physics/material_tensors.h"

namespace tetwave::internal {
namespace {

bool keeps_material(const Mat3 &map, const Material<3> &material, unsigned dim) {
  const Index m = material.n_components();
  RealMatrix both = RealMatrix::Zero(3 * m, 3 * m);
  for (Index a = 0; a < m; ++a)
    for (Index b = 0; b < m; ++b)
      both.block<3, 3>(3 * a, 3 * b) = (m == dim ? map(a, b) : static_cast<double>(a == b)) * map;
  const RealMatrix c = stiffness_matrix(material);
  return (both * c * both.transpose() - c).norm() < 1e-12 * c.norm();
}

/// Tetrahedra are compared by points that lie between their centres and their vertices.
std::vector<Vec3> landmarks(const PeriodicMesh &mesh, std::size_t cell) {
  const Simplex shape = mesh.cell(cell);
  std::vector<Vec3> points{shape.centre()};
  for (const Vec3 &vertex : shape.vertices)
    points.emplace_back(0.71 * shape.centre() + 0.29 * vertex);
  return points;
}

bool keeps_mesh(const Mat3 &map, const PeriodicMesh &mesh, const LatticePoints &all_landmarks) {
  const auto fits = [&](const Vec3 &translation) {
    for (std::size_t c = 0; c < mesh.cells.size(); ++c)
      for (const Vec3 &point : landmarks(mesh, c))
        if (!all_landmarks.find(map * point + translation))
          return false;
    return true;
  };
  for (std::size_t target = 0; target < mesh.cells.size(); ++target)
    if (fits(mesh.cell(target).centre() - map * mesh.cell(0).centre()))
      return true;
  return false;
}

} // namespace

std::vector<Mat3> find_symmetries(const PeriodicMesh &mesh, const Material<3> &material) {
  LatticePoints all_landmarks(mesh.lattice);
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
    for (const Vec3 &point : landmarks(mesh, c))
      all_landmarks.insert(point);

  std::vector<Mat3> maps{Mat3::Identity(), -Mat3::Identity()};
  const Mat3 to_fractions = mesh.lattice.inverse();
  constexpr int n_candidates = 19683; // the matrices with entries -1, 0 and 1
  for (int code = 0; code < n_candidates; ++code) {
    Mat3 integers;
    for (int k = 0, rest = code; k < 9; ++k, rest /= 3)
      integers(k) = rest % 3 - 1;
    if (mesh.dim == 2 && (integers.col(2) != Vec3::UnitZ() || integers.row(2).squaredNorm() > 1))
      continue;
    const Mat3 map = mesh.lattice * integers * to_fractions;
    if ((map.transpose() * map - Mat3::Identity()).norm() < 1e-11 &&
        std::none_of(maps.begin(), maps.end(),
                     [&](const Mat3 &known) { return (known - map).norm() < 1e-6; }) &&
        keeps_material(map, material, mesh.dim) && keeps_mesh(map, mesh, all_landmarks))
      maps.insert(maps.end(), {map, -map});
  }
  return maps;
}

double shortest_reciprocal_vector(const PeriodicMesh &mesh) {
  // Pairwise reduction leaves the shortest vector among the simplest combinations.
  Mat3 basis = 2 * pi * mesh.lattice.inverse().transpose();
  if (mesh.dim == 2)
    basis(2, 2) = basis.norm();
  for (bool shortened = true; shortened;) {
    shortened = false;
    for (int k = 0; k < 9; ++k) {
      const double ratio = basis.col(k / 3).dot(basis.col(k % 3)) / basis.col(k % 3).squaredNorm();
      if (k / 3 != k % 3 && std::abs(ratio) > 0.501) {
        basis.col(k / 3) -= std::round(ratio) * basis.col(k % 3);
        shortened = true;
      }
    }
  }
  double shortest = basis.col(0).norm();
  for (int code = 0; code < 125; ++code)
    if (const Shift multiples{code % 5 - 2, code / 5 % 5 - 2, code / 25 - 2}; multiples != Shift{})
      shortest = std::min(shortest, (basis * to_vec3(multiples)).norm());
  return shortest;
}

} // namespace tetwave::internal
