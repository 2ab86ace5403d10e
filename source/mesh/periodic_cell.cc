#include <tetwave/mesh/periodic_cell.h>

#include "base/errors.h"
#include "mesh/gmsh_reader.h"
#include "mesh/periodic_mesh.h"

namespace tetwave {
using namespace internal;
namespace {

template <int dim>
Mat3 checked_lattice(const typename PeriodicCell<dim>::Lattice &vectors) {
  Mat3 lattice = Mat3::Identity();
  std::vector<std::string> texts;
  for (unsigned d = 0; d < dim; ++d) {
    lattice.col(d) = to_vec3(vectors[d]);
    texts.push_back(fmt::format("{:g}", fmt::join(vectors[d], ", ")));
  }
  const double size = lattice.leftCols(dim).norm();
  if (!(size > 1e-30 && size < 1e30) ||
      !(std::abs(lattice.determinant()) > 1e-7 * std::pow(size, dim)))
    reject("the lattice ({}) is singular, or too nearly so", fmt::join(texts, "; "));
  return lattice;
}

bool have_same_corners(const TetMesh &mesh, unsigned a, unsigned b, const Vec3 &offset) {
  const double tolerance = 1e-7 * mesh.cell(a / 4).longest_edge();
  const Triangle first = mesh.face(a / 4, a % 4);
  const Triangle second = mesh.face(b / 4, b % 4);
  return std::all_of(first.begin(), first.end(), [&](std::uint32_t i) {
    return std::any_of(second.begin(), second.end(), [&](std::uint32_t j) {
      return (mesh.vertices[j] + offset - mesh.vertices[i]).norm() < tolerance;
    });
  });
}

} // namespace

PeriodicMesh::PeriodicMesh(TetMesh tetrahedra, const Mat3 &lattice)
    : TetMesh(std::move(tetrahedra)), lattice(lattice) {
  double filled = 0;
  for (std::size_t c = 0; c < cells.size(); ++c)
    filled += cell(c).volume();
  if (std::abs(filled / volume() - 1) > 1e-7)
    reject("the {} have a volume of {:g}, but the lattice's cell has {:g}", simplices_name(dim),
           filled, volume());

  LatticePoints centres(lattice);
  std::vector<std::vector<std::pair<unsigned, Shift>>> sides;
  for (unsigned side = 0; side < 4 * cells.size(); ++side) {
    if (side % 4 < first_face(dim))
      continue;
    const auto [index, shift] = centres.insert(cell(side / 4).face_centre(side % 4));
    sides.resize(centres.size());
    sides[index].emplace_back(side, shift);
  }
  for (const auto &pair : sides) {
    const Face face{pair.front().first, pair.back().first,
                    pair.front().second - pair.back().second};
    if (pair.size() != 2 ||
        !have_same_corners(*this, face.first, face.second, lattice * to_vec3(face.shift)))
      reject("the mesh is not periodic: the face of cell {} at ({:g}) has no match on the opposite "
             "side",
             cell_numbers[face.first / 4],
             fmt::join(to_coordinates(cell(face.first / 4).face_centre(face.first % 4)), ", "));
    faces.push_back(face);
  }
}

template <int dim>
typename PeriodicCell<dim>::Lattice PeriodicCell<dim>::disphenoid_lattice(double z_scale) {
  require_positive("Z scale", z_scale);
  if constexpr (dim == 2)
    return {{{1, 0}, {0.5, z_scale * std::sqrt(0.75)}}};
  else
    return {{{1, 0, 0},
             {-1.0 / 3, std::sqrt(8.0 / 9), 0},
             {-1.0 / 3, -std::sqrt(2.0 / 9), z_scale * std::sqrt(2.0 / 3)}}};
}

template <int dim>
PeriodicCell<dim>::PeriodicCell(const Lattice &lattice, double distortion) {
  constexpr double max_distortion = 0.9999;
  if (!(distortion >= 0 && distortion <= max_distortion))
    reject("Distortion must be from 0 to {}, but is {}; at 1 some {} are flat", max_distortion,
           distortion, simplices_name(dim));
  const Mat3 vectors = checked_lattice<dim>(lattice);
  const unsigned n = distortion > 0 ? 2 : 1;
  TetMesh box = dim == 3 ? make_box(Vec3::Zero(), Vec3::Ones(), {n, n, n}) : make_square(n);
  if (distortion > 0)
    box.vertices[box.vertices.size() / 2].head(dim == 3 ? 3 : 1) *= 1 + distortion;
  for (Vec3 &vertex : box.vertices)
    vertex = vectors * vertex;
  box.orient_cells();
  mesh = std::make_shared<const PeriodicMesh>(std::move(box), vectors);
}

template <int dim>
PeriodicCell<dim> PeriodicCell<dim>::from_gmsh(const std::filesystem::path &file,
                                               const std::optional<Lattice> &lattice) {
  TetMesh tetrahedra = read_gmsh(file, false, dim);
  Eigen::AlignedBox3d bounds;
  for (const VertexList &corners : tetrahedra.cells)
    for (const std::uint32_t vertex : corners)
      bounds.extend(tetrahedra.vertices[vertex]);
  for (Vec3 &vertex : tetrahedra.vertices)
    vertex -= bounds.min();
  const Mat3 vectors = lattice
                           ? checked_lattice<dim>(*lattice)
                           : Mat3(Vec3(bounds.sizes() + (3 - dim) * Vec3::UnitZ()).asDiagonal());
  return in_context(file.string(), [&] {
    return PeriodicCell(std::make_shared<const PeriodicMesh>(std::move(tetrahedra), vectors));
  });
}

template <int dim>
typename PeriodicCell<dim>::Lattice PeriodicCell<dim>::lattice() const {
  Lattice vectors{};
  for (unsigned d = 0; d < dim; ++d)
    vectors[d] = to_coordinates<dim>(mesh->lattice.col(d));
  return vectors;
}

template <int dim>
std::size_t PeriodicCell<dim>::n_tetrahedra() const {
  return mesh->cells.size();
}

template <int dim>
double PeriodicCell<dim>::volume() const {
  return mesh->volume();
}

template <int dim>
double PeriodicCell<dim>::element_size() const {
  return mesh->element_size();
}

template class PeriodicCell<2>;
template class PeriodicCell<3>;

} // namespace tetwave
