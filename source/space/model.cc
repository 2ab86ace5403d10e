#include "space/model.h"

#include "base/errors.h"
#include "base/lanczos.h"
#include "physics/method_data.h"

namespace tetwave::internal {

namespace {

/// A row for each point.
RealMatrix sample(const Model::Function &function, const CellMap &cell, const CellRule &rule,
                  Index n_components) {
  RealMatrix values = RealMatrix::Zero(length(rule.points), n_components);
  for (Index q = 0; q < values.rows() && function; ++q) {
    const Coordinates<3> x = to_coordinates(cell.point(rule.points[q]));
    values.row(q) = to_vec3(function(x)).head(n_components);
    if (!values.row(q).allFinite())
      reject("a given field is not finite at ({:g})", fmt::join(x, ", "));
  }
  return values;
}

std::vector<CellKind> cell_kinds(const MeshPart &part, const Medium &medium,
                                 const Stretching &stretching) {
  std::vector<CellKind> kinds(part.cells.size());
  for (std::size_t cell = 0; cell < kinds.size(); ++cell)
    kinds[cell] = {part.is_curved(cell), medium.is_fluid(cell), stretching.n_axes(cell)};
  return kinds;
}

} // namespace

Model::Model(const std::shared_ptr<const MeshPart> &mesh, const AnyMethod &method, Medium &&medium,
             Sides dirichlet_sides, unsigned lanes, unsigned n_threads, Stretching &&stretching)
    : Model(Space(mesh, method, medium.n_components(), cell_kinds(*mesh, medium, stretching), lanes,
                  n_threads),
            std::move(medium), std::move(dirichlet_sides), std::move(stretching)) {}

Model::Model(const Space &space, Medium &&medium, Sides dirichlet_sides, Stretching &&stretching)
    : Space(space), medium(std::move(medium)), dirichlet_sides(std::move(dirichlet_sides)),
      stretching(std::move(stretching)), inverse_mass(layout.stride) {
  collectively(part.comm, [&] { add_cell_masses(); });
  // An infinite mass holds a node still, and reaches every rank that shares it.
  for (const std::uint32_t side : this->dirichlet_sides)
    for (std::size_t i = 0; i < layout.nodes_per_cell && method.is_mass_lumped(); ++i)
      if (mass_points.points[i][vertex_opposite(side % 4)] == 0)
        inverse_mass[layout.node(side / 4, i)] = std::numeric_limits<double>::infinity();
  layout.sum_shared(inverse_mass.data(), 1);
  for (double &value : inverse_mass)
    value = value > 0 ? 1 / value : 0;
}

void Model::add_cell_masses() {
  const RealMatrix shapes = values_at(basis, mass_points.points);
  for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
    RealVector masses = medium.mass_weights(cell, mass_points);
    if (!method.is_mass_lumped()) {
      const double total = masses.sum();
      if (medium.varies() || part.is_curved(cell)) {
        basis_changes.resize(part.n_owned);
        basis_changes[cell] =
            inverse_cholesky(shapes.transpose() * (masses / total).asDiagonal() * shapes);
      }
      masses.setConstant(basis.size(), total);
    }
    for (Index i = 0; i < masses.size(); ++i)
      inverse_mass[layout.node(cell, i)] += masses(i);
  }
}

RealMatrix Model::in_cell_basis(std::size_t cell, const RealMatrix &reference_values) const {
  return !changes_basis(cell) ? reference_values
                              : RealMatrix(reference_values * basis_changes[cell]);
}

RealMatrix Model::coefficients(const Field &field, std::size_t cell) const {
  RealMatrix values = RealMatrix::NullaryExpr(basis.size(), n_components, [&](Index i, Index a) {
    return field[a * layout.stride + layout.node(cell, i)];
  });
  return !changes_basis(cell) ? values : RealMatrix(basis_changes[cell] * values);
}

std::function<RealMatrix(const Field &, std::size_t)>
Model::evaluator(const std::vector<Barycentric> &points) const {
  return [this, points, shapes = values_at(basis, points),
          slopes = medium.has_fluid() ? gradients_at(basis, points) : std::array<RealMatrix, 3>()](
             const Field &field, std::size_t cell) {
    const RealMatrix own = coefficients(field, cell);
    if (!medium.is_fluid(cell))
      return RealMatrix(shapes * own);
    RealMatrix values(shapes.rows(), 3);
    values << slopes[0] * own.col(0), slopes[1] * own.col(0), slopes[2] * own.col(0);
    const CellMap shape = part.map(cell);
    for (Index q = 0; q < values.rows(); ++q)
      values.row(q) *=
          medium.at(cell, points[q]).stiffness(0, 0, 0, 0) * shape.jacobian(points[q]).inverse();
    return RealMatrix(values.leftCols(n_components));
  };
}

std::vector<Field>
Model::nodal_means(Index n,
                   const std::function<RealVector(std::size_t, const Barycentric &)> &values,
                   const std::function<bool(std::size_t)> &wanted) const {
  std::vector<Field> means(n, Field(layout.stride));
  collectively(part.comm, [&] {
    for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
      if (!wanted(cell))
        continue;
      const RealVector masses = medium.mass_weights(cell, mass_points);
      RealMatrix terms = values(cell, mass_points.points[0]).replicate(1, masses.size());
      for (Index q = 1; q < masses.size() && medium.varies_in(cell); ++q)
        terms.col(q) = values(cell, mass_points.points[q]);
      terms = method.is_mass_lumped() ? RealMatrix(terms * masses.asDiagonal())
                                      : RealMatrix((terms * masses).replicate(1, basis.size()));
      for (Index i = 0; i < terms.cols(); ++i)
        for (Index k = 0; k < n; ++k)
          means[k][layout.node(cell, i)] += terms(k, i);
    }
  });
  for (Field &mean : means) {
    layout.sum_shared(mean.data(), 1);
    std::transform(mean.begin(), mean.end(), inverse_mass.begin(), mean.begin(),
                   std::multiplies<>());
  }
  return means;
}

template <typename Real>
double Model::dot(const Real *a, const Real *b) const {
  using Values = Eigen::Map<const Eigen::ArrayX<Real>>;
  using Part = Eigen::Map<const Eigen::ArrayXd>;
  constexpr std::size_t block = 4096;
  std::vector<double> sums((layout.first_shared + block - 1) / block);
#pragma omp parallel for schedule(static) num_threads(layout.workers.size())
  for (std::size_t k = 0; k < sums.size(); ++k) {
    const auto n = static_cast<Index>(std::min(block, layout.first_shared - k * block));
    // A node that is held has no weight.
    const Part inverses(&inverse_mass[k * block], n);
    const auto divisor = (inverses > 0).select(inverses, std::numeric_limits<double>::infinity());
    const auto product = [&](std::size_t component) {
      const std::size_t first = component * layout.stride + k * block;
      return Values(a + first, n).template cast<double>() *
             Values(b + first, n).template cast<double>();
    };
    sums[k] = n_components == 1   ? (product(0) / divisor).sum()
              : n_components == 2 ? ((product(0) + product(1)) / divisor).sum()
                                  : ((product(0) + product(1) + product(2)) / divisor).sum();
  }
  double sum = Part(sums.data(), length(sums)).sum();
  for (std::size_t node = layout.first_shared; node < layout.n_nodes; ++node)
    for (std::size_t i = node; i < size() && layout.owns(node) && inverse_mass[node] > 0;
         i += layout.stride)
      sum += static_cast<double>(a[i]) * b[i] / inverse_mass[node];
  return sum_over(part.comm, sum);
}

Field Model::represent(const Function &function) const {
  Field field(size());
  if (!function)
    return field;
  collectively(part.comm, [&] {
    const RealMatrix shapes = values_at(basis, mass_points.points);
    for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
      if (medium.is_fluid(cell))
        continue;
      RealMatrix moments = medium.mass_weights(cell, mass_points).asDiagonal() *
                           sample(function, part.map(cell), mass_points, n_components);
      if (!method.is_mass_lumped())
        moments = in_cell_basis(cell, shapes).transpose() * moments;
      for (Index a = 0; a < moments.cols(); ++a)
        for (Index i = 0; i < moments.rows(); ++i)
          field[a * layout.stride + layout.node(cell, i)] += moments(i, a);
    }
  });
  layout.sum_shared(field.data(), n_components);
  for (std::size_t i = 0; i < field.size(); ++i)
    field[i] *= inverse_mass[i % layout.stride];
  return field;
}

double Model::l2_distance(const Field &field, const Function &reference) const {
  return l2_distance_and_norm(field, reference, 2 * method.degree() + 4).first;
}

std::pair<double, double> Model::l2_distance_and_norm(const Field &field, const Function &reference,
                                                      unsigned rule_degree) const {
  const CellRule rule = gauss_cell_rule(rule_degree, part.dim);
  const auto at_points = evaluator(rule.points);
  std::vector<double> sums(2);
  collectively(part.comm, [&] {
    for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
      if (stretching.covers(cell))
        continue;
      const auto integral = [&](const RealMatrix &values) {
        return part.map(cell).weights(rule).dot(values.rowwise().squaredNorm());
      };
      const RealMatrix exact = sample(reference, part.map(cell), rule, n_components);
      sums[0] += integral(at_points(field, cell) - exact);
      sums[1] += integral(exact);
    }
  });
  sum_over(part.comm, sums);
  return {std::sqrt(sums[0]), std::sqrt(sums[1])};
}

double Model::noise_at(std::size_t node, std::size_t component) const {
  if (component > 0 && is_fluid_node(node))
    return 0;
  return noise(3 * layout.global_index(node) + component) * std::sqrt(inverse_mass[node]);
}

template <typename Real>
KernelArray<Real> Model::noise_field(double scale) const {
  KernelArray<Real> field(size());
#pragma omp parallel for schedule(static) num_threads(layout.workers.size())
  for (std::size_t node = 0; node < layout.n_nodes; ++node)
    for (std::size_t a = 0; a < n_components; ++a)
      field[a * layout.stride + node] = static_cast<Real>(scale * noise_at(node, a));
  return field;
}

template double Model::dot(const double *, const double *) const;
template double Model::dot(const float *, const float *) const;
template KernelArray<double> Model::noise_field(double) const;
template KernelArray<float> Model::noise_field(double) const;

} // namespace tetwave::internal
