#include "base/errors.h"
#include "dispersion/bloch_operator.h"
#include "mesh/periodic_mesh.h"
#include "physics/local_assembler.h"
#include "physics/method_data.h"

#include <tetwave/mesh/bloch_constraints.h>

namespace tetwave::internal {
namespace {

using NodeImages = std::vector<LatticePoints::Image>;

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

/// Collects local matrices whose unknowns are images.
class Collector {
public:
  Collector(Index n_nodes, Index n_components) : n_nodes(n_nodes), n_components(n_components) {}

  /// The unknowns on some nodes, moved back by `shift`.
  NodeImages unknowns(const NodeImages &nodes, const Shift &shift = {}) const {
    NodeImages result;
    for (Index a = 0; a < n_components; ++a)
      for (const auto &node : nodes)
        result.push_back({static_cast<unsigned>(a * n_nodes + node.index), node.shift - shift});
    return result;
  }

  void add(const NodeImages &local, const RealMatrix &matrix) {
    for (Index i = 0; i < matrix.rows(); ++i) {
      auto *entries = &by_shift[Shift{}];
      for (Index j = 0; j < matrix.cols(); ++j) {
        if (j == 0 || local[j].shift != local[j - 1].shift)
          entries = &by_shift[local[j].shift - local[i].shift];
        entries->emplace_back(local[i].index, local[j].index, matrix(i, j));
      }
    }
  }

  void finish(const Mat3 &lattice, BlochOperator &result) const {
    const Index n = n_nodes * n_components;
    for (Index j = 0; j < n; ++j)
      result.images.push_back({j, Vec3::Zero()});
    std::vector<Eigen::Triplet<double>> scaled;
    for (const auto &[shift, entries] : by_shift) {
      std::vector<Index> column_of(n, -1);
      for (const Eigen::Triplet<double> &entry : entries) {
        Index &column = column_of[entry.col()];
        if (shift == Shift{}) {
          column = entry.col();
        } else if (column < 0) {
          column = length(result.images);
          result.images.push_back({entry.col(), lattice * to_vec3(shift)});
        }
        scaled.emplace_back(entry.row(), column,
                            entry.value() /
                                (result.root_mass(entry.row()) * result.root_mass(entry.col())));
      }
    }
    result.matrix.resize(n, length(result.images));
    result.matrix.setFromTriplets(scaled.begin(), scaled.end());
  }

private:
  Index n_nodes;
  Index n_components;
  std::map<Shift, std::vector<Eigen::Triplet<double>>> by_shift;
};

void require_small(const AnyMethod &method, std::size_t n_unknowns) {
  if (n_unknowns > DispersionAnalysis<3>::max_unknowns)
    reject("{} has at least {} unknowns on this periodic cell; the limit is {}", method.name(),
           n_unknowns, DispersionAnalysis<3>::max_unknowns);
}

} // namespace

template <int dim>
BlochOperator assemble_bloch_operator(const Method<dim> &method, const Material<3> &material,
                                      const PeriodicCell<dim> &cell, Projection projection) {
  const PeriodicMesh &mesh = cell.data();
  const Index m = material.n_components();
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
  const CellMaterial uniform{material, {}};
  Collector collector(n_nodes, m);
  RealVector mass = RealVector::Zero(m * n_nodes);
  for (unsigned c = 0; c < nodes.size(); ++c) {
    const NodeImages local = collector.unknowns(nodes[c]);
    collector.add(local, assembler.stiffness(iterator(c), uniform));
    const RealVector diagonal = assembler.mass_diagonal(iterator(c), material);
    for (Index i = 0; i < diagonal.size(); ++i)
      mass(local[i].index) += diagonal(i);
  }

  if (!method.is_mass_lumped()) {
    std::vector<std::array<double, 4>> penalties;
    for (unsigned c = 0; c < nodes.size(); ++c)
      penalties.push_back(assembler.penalty_rule().on_cell(mesh.cell(c), uniform));
    const auto side = [&](unsigned s) {
      return typename LocalAssembler<dim>::Side{iterator(s / 4), s % 4, uniform,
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

template BlochOperator assemble_bloch_operator(const Method<2> &, const Material<3> &,
                                               const PeriodicCell<2> &, Projection);
template BlochOperator assemble_bloch_operator(const Method<3> &, const Material<3> &,
                                               const PeriodicCell<3> &, Projection);

} // namespace tetwave::internal
