#include "base/errors.h"
#include "dispersion/bloch_operator.h"
#include "dispersion/collector.h"
#include "mesh/periodic_mesh.h"
#include "physics/local_assembler.h"
#include "physics/method_data.h"

#include <tetwave/mesh/bloch_constraints.h>

namespace tetwave::internal {
namespace {

/// The scalar unknowns of each tetrahedron as images of the cell's own; also sets the projection.
std::vector<NodeImages> number_nodes(const AnyMethod &method, const PeriodicMesh &mesh,
                                     Projection projection, BlochOperator &result) {
  const unsigned p = method.degree();
  const CellRule rule = method.is_mass_lumped() ? method.element().nodes
                        : projection == Projection::published && p <= 3 && mesh.dim == 3
                            ? published_projection_rule(p)
                            : gauss_cell_rule(2 * p + 11, mesh.dim);
  std::vector<NodeImages> nodes(mesh.cells.size());
  std::vector<Vec3> points;
  LatticePoints classes(mesh.lattice);
  for (unsigned c = 0; c < nodes.size(); ++c) {
    for (const Barycentric &point : rule.points) {
      const Vec3 x = mesh.cell(c).point(point);
      if (!method.is_mass_lumped()) {
        points.push_back(x);
        continue;
      }
      nodes[c].push_back(classes.insert(x));
      if (classes.size() > points.size())
        points.emplace_back(x - mesh.lattice * to_vec3(nodes[c].back().shift));
    }
    for (unsigned i = nodes[c].size(); i < method.n_dofs_per_cell(); ++i)
      nodes[c].push_back({c * method.n_dofs_per_cell() + i, {}});
  }
  result.points = Eigen::Map<const Eigen::Matrix3Xd>(points.front().data(), 3, length(points));
  if (method.is_mass_lumped())
    result.projection = RealMatrix::Ones(1, 1);
  else
    result.projection =
        values_at(basis_of(method), rule.points).transpose() * weights_of(rule).asDiagonal();
  return nodes;
}

void require_small(const AnyMethod &method, std::size_t n_unknowns) {
  if (n_unknowns > DispersionAnalysis<3>::max_unknowns)
    reject("{} has at least {} unknowns on this periodic cell; the limit is {}", method.name(),
           n_unknowns, DispersionAnalysis<3>::max_unknowns);
}

} // namespace

template <int dim>
BlochOperator assemble_bloch_operator(const Method<dim> &method,
                                      const std::vector<Material<3>> &materials,
                                      const PeriodicCell<dim> &cell, Projection projection) {
  const PeriodicMesh &mesh = cell.data();
  const Index m = materials[0].n_components();
  require_small(method, m * mesh.cells.size() *
                            (method.is_mass_lumped() ? 1 : 8 * method.n_dofs_per_cell()) / 8);
  BlochOperator result;
  const std::vector<NodeImages> nodes = number_nodes(method, mesh, projection, result);
  const Index n_nodes = result.points.cols() / result.projection.cols() * result.projection.rows();
  require_small(method, m * n_nodes);

  dealii::Triangulation<dim> triangulation;
  create_triangulation(cell, triangulation);
  const auto iterator = [&](unsigned c) {
    return typename LocalAssembler<dim>::Cell(&triangulation, 0, static_cast<int>(c));
  };
  LocalAssembler<dim> assembler(method, m, false);
  std::vector<CellMaterial> of_cells;
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
    of_cells.push_back({materials[materials.size() > 1 ? mesh.cell_regions[c] : 0], {}});
  Collector collector(n_nodes, m);
  RealVector mass = RealVector::Zero(m * n_nodes);
  for (unsigned c = 0; c < nodes.size(); ++c) {
    const NodeImages local = collector.unknowns(nodes[c]);
    collector.add(local, assembler.stiffness(iterator(c), of_cells[c]));
    const RealVector diagonal = assembler.mass_diagonal(iterator(c), of_cells[c].mean);
    for (Index i = 0; i < diagonal.size(); ++i)
      mass(local[i].index) += diagonal(i);
  }

  if (!method.is_mass_lumped()) {
    std::vector<std::array<double, 4>> penalties;
    for (unsigned c = 0; c < nodes.size(); ++c)
      penalties.push_back(assembler.penalty_rule().on_cell(mesh.cell(c), of_cells[c]));
    const auto side = [&](unsigned s) {
      return typename LocalAssembler<dim>::Side{iterator(s / 4), s % 4, of_cells[s / 4],
                                                penalties[s / 4][s % 4]};
    };
    for (const PeriodicMesh::Face &face : mesh.faces) {
      NodeImages local = collector.unknowns(nodes[face.first / 4]);
      const NodeImages beyond = collector.unknowns(nodes[face.second / 4], Shift{} - face.shift);
      local.insert(local.end(), beyond.begin(), beyond.end());
      collector.add(local, assembler.interior_face(side(face.first), side(face.second)));
    }
  }
  result.root_mass = mass.cwiseSqrt();
  collector.finish(mesh.lattice, result);
  return result;
}

template BlochOperator assemble_bloch_operator(const Method<2> &, const std::vector<Material<3>> &,
                                               const PeriodicCell<2> &, Projection);
template BlochOperator assemble_bloch_operator(const Method<3> &, const std::vector<Material<3>> &,
                                               const PeriodicCell<3> &, Projection);

} // namespace tetwave::internal
