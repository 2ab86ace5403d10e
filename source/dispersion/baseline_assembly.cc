#include "dispersion/collector.h"

#include "base/errors.h"
#include "fe/tabulation.h"
#include "mesh/dealii_geometry.h"
#include "mesh/periodic_mesh.h"
#include "physics/material_tensors.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>

namespace tetwave::internal {

namespace {

/// A nodal element on its reference cell, at the points (rows) of a rule whose weights sum to 1.
struct NodalTables {
  std::vector<Vec3> nodes;
  RealVector weights;
  RealMatrix values;
  std::array<RealMatrix, 3> slopes;
};

template <int dim>
NodalTables spectral_tables(unsigned degree) {
  const dealii::FE_Q<dim> fe{dealii::QGaussLobatto<1>(degree + 1)};
  const dealii::QGaussLobatto<dim> rule(degree + 1);
  const Index n = rule.size();
  NodalTables tables{
      {}, Eigen::Map<const RealVector>(rule.get_weights().data(), n), RealMatrix(n, n), {}};
  tables.slopes.fill(RealMatrix::Zero(n, n));
  for (unsigned i = 0; i < n; ++i) {
    tables.nodes.push_back(to_vec3(fe.get_unit_support_points()[i]));
    for (unsigned q = 0; q < n; ++q) {
      tables.values(q, i) = fe.shape_value(i, rule.point(q));
      const dealii::Tensor<1, dim> gradient = fe.shape_grad(i, rule.point(q));
      for (unsigned d = 0; d < dim; ++d)
        tables.slopes[d](q, i) = gradient[d];
    }
  }
  return tables;
}

NodalTables lagrange_tables(unsigned degree, unsigned dim) {
  const Basis &basis = orthonormal_basis(degree, dim);
  const std::vector<Barycentric> nodes = lattice_of(degree, dim);
  const RealMatrix to_nodal = inverse(values_at(basis, nodes));
  const CellRule rule = gauss_cell_rule(2 * degree, dim);
  NodalTables tables{{},
                     weights_of(rule),
                     values_at(basis, rule.points) * to_nodal,
                     gradients_at(basis, rule.points)};
  for (RealMatrix &slopes : tables.slopes)
    slopes *= to_nodal;
  for (const Barycentric &node : nodes)
    tables.nodes.emplace_back(&node[1]);
  return tables;
}

/// The image of a reference cell.
struct AffineCell {
  Vec3 origin;
  Mat3 jacobian;
  double volume;
};

RealMatrix stiffness_in(const AffineCell &cell, const NodalTables &tables,
                        const Material<3> &material, unsigned dim) {
  const Index n = tables.values.cols();
  const unsigned m = material.n_components();
  const Mat3 inverse = cell.jacobian.inverse();
  std::vector<RealMatrix> gradients(dim, RealMatrix::Zero(tables.weights.size(), n));
  for (unsigned i = 0; i < dim; ++i)
    for (unsigned d = 0; d < dim; ++d)
      gradients[i] += inverse(d, i) * (cell.volume * tables.weights).cwiseSqrt().asDiagonal() *
                      tables.slopes[d];
  RealMatrix stiffness = RealMatrix::Zero(m * n, m * n);
  for (unsigned i = 0; i < dim; ++i)
    for (unsigned j = 0; j < dim; ++j) {
      const RealMatrix product = gradients[i].transpose() * gradients[j];
      for (unsigned a = 0; a < m; ++a)
        for (unsigned b = 0; b < m; ++b)
          stiffness.block(a * n, b * n, n, n) += material.stiffness(a, i, b, j) * product;
    }
  return stiffness;
}

/// Also sets the operator's points.
std::vector<NodeImages> images_of_nodes(const std::vector<AffineCell> &cells,
                                        const NodalTables &tables, const Mat3 &lattice,
                                        BlochOperator &result) {
  LatticePoints classes(lattice);
  std::vector<Vec3> points;
  std::vector<NodeImages> images(cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    for (const Vec3 &node : tables.nodes) {
      const Vec3 x = cells[c].origin + cells[c].jacobian * node;
      const Shift shift = images[c].emplace_back(classes.insert(x)).shift;
      if (classes.size() > points.size())
        points.emplace_back(x - lattice * to_vec3(shift));
    }
  result.points = Eigen::Map<const Eigen::Matrix3Xd>(points.front().data(), 3, length(points));
  result.projection = RealMatrix::Ones(1, 1);
  return images;
}

} // namespace

template <int dim>
BlochOperator assemble_bloch_operator(const Baseline<dim> &baseline, const Material<3> &material,
                                      const PeriodicMesh &mesh) {
  using Kind = typename Baseline<dim>::Kind;
  const unsigned p = baseline.degree();
  const bool is_spectral = baseline.kind() == Kind::spectral;
  const NodalTables tables = is_spectral ? spectral_tables<dim>(p) : lagrange_tables(p, dim);
  std::vector<AffineCell> cells;
  if (is_spectral)
    cells.push_back({Vec3::Zero(), mesh.lattice, mesh.volume()});
  for (std::size_t c = 0; c < mesh.cells.size() && !is_spectral; ++c)
    cells.push_back({mesh.cell(c).vertices[0], mesh.cell(c).jacobian(), mesh.cell(c).volume()});

  BlochOperator result;
  const std::vector<NodeImages> nodes = images_of_nodes(cells, tables, mesh.lattice, result);
  const Index m = material.n_components();
  const Index n = tables.values.cols();
  constexpr Index most_with_dense_mass = 1000;
  if (const Index limit = baseline.kind() == Kind::consistent
                              ? most_with_dense_mass
                              : DispersionAnalysis<dim>::max_unknowns;
      m * result.points.cols() > limit)
    reject("{} has {} unknowns on this periodic cell; the limit is {}", baseline.name(),
           m * result.points.cols(), limit);

  const RealMatrix unit_mass =
      material.inertia() * tables.values.transpose() * tables.weights.asDiagonal() * tables.values;
  const RealVector unit_diagonal = unit_mass.diagonal() * unit_mass.sum() / unit_mass.trace();
  Collector of_stiffness(result.points.cols(), m);
  Collector of_mass = of_stiffness;
  RealVector diagonal = RealVector::Zero(m * result.points.cols());
  for (std::size_t c = 0; c < cells.size(); ++c) {
    const NodeImages local = of_stiffness.unknowns(nodes[c]);
    const RealMatrix stiffness = stiffness_in(cells[c], tables, material, dim);
    of_stiffness.add(local, stiffness,
                     is_spectral ? 1e-15 * stiffness.lpNorm<Eigen::Infinity>() : 0);
    for (Index i = 0; i < m * n; ++i)
      diagonal(local[i].index) += cells[c].volume * unit_diagonal(i % n);
    if (baseline.kind() == Kind::consistent)
      of_mass.add(local, RealMatrix::NullaryExpr(m * n, m * n, [&](Index i, Index j) {
                    return i / n == j / n ? cells[c].volume * unit_mass(i % n, j % n) : 0;
                  }));
  }
  result.root_mass = diagonal.cwiseSqrt();
  if (baseline.kind() == Kind::consistent) {
    result.root_mass.setOnes();
    BlochOperator masses = result;
    of_mass.finish(mesh.lattice, masses);
    result.mass = masses.matrix;
  }
  of_stiffness.finish(mesh.lattice, result);
  if (is_spectral)
    result.n_entries = static_cast<std::size_t>(std::pow(p * (p + 2), dim)) * m * m;
  return result;
}

template BlochOperator assemble_bloch_operator(const Baseline<2> &, const Material<3> &,
                                               const PeriodicMesh &);
template BlochOperator assemble_bloch_operator(const Baseline<3> &, const Material<3> &,
                                               const PeriodicMesh &);

} // namespace tetwave::internal
