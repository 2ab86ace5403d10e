#include "space/space.h"

#include "base/errors.h"
#include "base/lanczos.h"
#include "physics/method_data.h"

namespace tetwave::internal {

namespace {

/// A row for each point.
RealMatrix sample(const Space::Function &function, const CellMap &cell, const CellRule &rule,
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

} // namespace

Space::Space(std::shared_ptr<const MeshPart> mesh, const AnyMethod &method, Medium medium,
             Sides dirichlet_sides, unsigned lanes, unsigned n_threads)
    : mesh(std::move(mesh)), part(*this->mesh), method(method), basis(basis_of(method)),
      medium(std::move(medium)), n_components(this->medium.n_components()),
      dirichlet_sides(std::move(dirichlet_sides)), n_threads(n_threads),
      layout(part, method, lanes, n_threads),
      mass_points(method.is_mass_lumped() ? mass_rule(method)
                                          : gauss_cell_rule(2 * method.degree() + 2, method.dim)),
      inverse_mass(layout.stride) {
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

void Space::add_cell_masses() {
  const RealMatrix shapes = basis.values(mass_points.points);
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

RealMatrix Space::in_cell_basis(std::size_t cell, const RealMatrix &reference_values) const {
  return !changes_basis(cell) ? reference_values
                              : RealMatrix(reference_values * basis_changes[cell]);
}

RealMatrix Space::coefficients(const Field &field, std::size_t cell) const {
  RealMatrix values = RealMatrix::NullaryExpr(basis.size(), n_components, [&](Index i, Index a) {
    return field[a * layout.stride + layout.node(cell, i)];
  });
  return !changes_basis(cell) ? values : RealMatrix(basis_changes[cell] * values);
}

template <typename Real>
double Space::dot(const Real *a, const Real *b) const {
  using Values = Eigen::Map<const Eigen::ArrayX<Real>>;
  using Part = Eigen::Map<const Eigen::ArrayXd>;
  constexpr std::size_t block = 4096;
  std::vector<double> sums((layout.first_shared + block - 1) / block);
#pragma omp parallel for schedule(static) num_threads(layout.workers.size())
  for (std::size_t k = 0; k < sums.size(); ++k) {
    const auto n = static_cast<Index>(std::min(block, layout.first_shared - k * block));
    // Fields are zero where the inverse mass is.
    const auto divisor = Part(&inverse_mass[k * block], n).max(std::numeric_limits<double>::min());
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

Field Space::represent(const Function &function) const {
  Field field(size());
  if (!function)
    return field;
  collectively(part.comm, [&] {
    const RealMatrix shapes = basis.values(mass_points.points);
    for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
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

double Space::l2_distance(const Field &field, const Function &reference) const {
  return l2_distance_and_norm(field, reference, 2 * method.degree() + 4).first;
}

std::pair<double, double> Space::l2_distance_and_norm(const Field &field, const Function &reference,
                                                      unsigned rule_degree) const {
  const CellRule rule = gauss_cell_rule(rule_degree, part.dim);
  const RealMatrix shapes = basis.values(rule.points);
  std::vector<double> sums(2);
  collectively(part.comm, [&] {
    for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
      const auto integral = [&](const RealMatrix &values) {
        return part.map(cell).weights(rule).dot(values.rowwise().squaredNorm());
      };
      const RealMatrix exact = sample(reference, part.map(cell), rule, n_components);
      sums[0] += integral(shapes * coefficients(field, cell) - exact);
      sums[1] += integral(exact);
    }
  });
  sum_over(part.comm, sums);
  return {std::sqrt(sums[0]), std::sqrt(sums[1])};
}

double Space::noise_at(std::size_t node, std::size_t component) const {
  return noise(3 * layout.global_index[node] + component) * std::sqrt(inverse_mass[node]);
}

template <typename Real>
KernelArray<Real> Space::noise_field(double scale) const {
  KernelArray<Real> field(size());
#pragma omp parallel for schedule(static) num_threads(layout.workers.size())
  for (std::size_t node = 0; node < layout.n_nodes; ++node)
    for (std::size_t a = 0; a < n_components; ++a)
      field[a * layout.stride + node] = static_cast<Real>(scale * noise_at(node, a));
  return field;
}

template double Space::dot(const double *, const double *) const;
template double Space::dot(const float *, const float *) const;
template KernelArray<double> Space::noise_field(double) const;
template KernelArray<float> Space::noise_field(double) const;

} // namespace tetwave::internal
