#include <tetwave/numerics/point_evaluator.h>

#include "base/errors.h"
#include "mesh/dealii_geometry.h"
#include "numerics/shapes_at_points.h"

namespace tetwave {

using namespace internal;

template <int dim>
struct PointEvaluator<dim>::Implementation {
  Implementation(const HandlerPart<dim> &part, const std::vector<dealii::Point<dim>> &given) {
    std::vector<Vec3> points(given.size());
    std::transform(given.begin(), given.end(), points.begin(),
                   [](const dealii::Point<dim> &x) { return to_vec3(x); });
    std::vector<Location> places;
    for (const std::vector<Location> &holders :
         locate(part, points, [](std::size_t k) { return fmt::format("point {}", k); })) {
      places.insert(places.end(), holders.begin(), holders.end());
      starts.push_back(places.size());
    }
    shapes.emplace(part, std::move(places));
    weigh_components(part);
  }

  /// Cells in which a component is FE_Nothing do not count in its mean.
  void weigh_components(const HandlerPart<dim> &part) {
    RealMatrix counted(shapes->n_components, length(shapes->places));
    for (unsigned a = 0; a < shapes->n_components; ++a) {
      const std::vector<bool> has = elements_with(part.handler, a);
      for (Index k = 0; k < counted.cols(); ++k)
        counted(a, k) = has[part.iterator(shapes->places[k].cell)->active_fe_index()] ? 1 : 0;
    }
    factors = means(counted);
    for (double &factor : factors)
      factor = factor > 0 && factor < 1 - 1e-9 ? 1 / factor : 1;
  }

  std::size_t n_points() const { return starts.size() - 1; }

  /// From a column for each place, the mean by point and then row, on all ranks.
  std::vector<double> means(const RealMatrix &at_places) const {
    std::vector<double> sums(at_places.rows() * n_points());
    for (std::size_t k = 0; k < n_points(); ++k)
      for (std::size_t place = starts[k]; place < starts[k + 1]; ++place)
        Eigen::Map<RealVector>(&sums[at_places.rows() * k], at_places.rows()) +=
            shapes->places[place].share * at_places.col(static_cast<Index>(place));
    sum_over(shapes->owned.comm, sums);
    for (std::size_t i = 0; i < sums.size() && !factors.empty(); ++i)
      sums[i] *= factors[i / (sums.size() / factors.size())];
    return sums;
  }

  /// By point, where its places in this rank's cells begin.
  std::vector<std::size_t> starts = {0};
  std::optional<ShapesAtPoints<dim>> shapes;
  /// By point and then component, one over the share of the cells that count.
  std::vector<double> factors;
};

template <int dim>
PointEvaluator<dim>::PointEvaluator(const dealii::DoFHandler<dim> &dof_handler,
                                    const std::vector<dealii::Point<dim>> &points)
    : self(std::make_shared<Implementation>(HandlerPart<dim>(dof_handler), points)) {}

template <int dim>
PointEvaluator<dim>::PointEvaluator(const dealii::Mapping<dim> &mapping,
                                    const dealii::DoFHandler<dim> &dof_handler,
                                    const std::vector<dealii::Point<dim>> &points)
    : self(std::make_shared<Implementation>(HandlerPart<dim>(dof_handler, &mapping), points)) {}

template <int dim>
std::vector<dealii::Vector<double>>
PointEvaluator<dim>::values_of(const ConstEntries &field) const {
  self->shapes->owned.require_size(field.size());
  const std::size_t m = self->shapes->n_components;
  const std::vector<double> means = self->means(self->shapes->values(field.data()));
  std::vector<dealii::Vector<double>> values;
  values.reserve(self->n_points());
  for (const double *next = means.data(); values.size() < self->n_points(); next += m)
    values.emplace_back(next, next + m);
  return values;
}

template <int dim>
std::vector<std::vector<dealii::Tensor<1, dim>>>
PointEvaluator<dim>::gradients_of(const ConstEntries &field) const {
  self->shapes->owned.require_size(field.size());
  const std::size_t m = self->shapes->n_components;
  const std::vector<double> means = self->means(self->shapes->gradients(field.data()));
  std::vector gradients(self->n_points(), std::vector<dealii::Tensor<1, dim>>(m));
  for (std::size_t k = 0; k < m * gradients.size(); ++k)
    gradients[k / m][k % m] = to_point<dim>(Vec3(&means[3 * k]));
  return gradients;
}

template <int dim>
void PointEvaluator<dim>::add(const Entries &load, std::size_t point,
                              const std::vector<double> &force,
                              const std::vector<dealii::Tensor<1, dim>> &moment) const {
  const ShapesAtPoints<dim> &shapes = *self->shapes;
  shapes.owned.require_size(load.size());
  if (point >= self->n_points())
    reject("there is no point {} among the {}", point, self->n_points());
  for (const std::size_t size : {force.size(), moment.size()})
    if (size != 0 && size != shapes.n_components)
      reject("a source has {} components, but the element has {}", size, shapes.n_components);
  const double *factors = &self->factors[point * shapes.n_components];
  std::vector<double> strengths(force.size());
  std::transform(force.begin(), force.end(), factors, strengths.begin(), std::multiplies<>());
  std::vector<double> rows;
  for (std::size_t a = 0; a < moment.size(); ++a)
    for (const double value : to_vec3(moment[a]))
      rows.push_back(factors[a] * value);
  shapes.add(self->starts[point], self->starts[point + 1], strengths, rows, load.data());
}

template class PointEvaluator<2>;
template class PointEvaluator<3>;

} // namespace tetwave
