#include <tetwave/numerics/point_evaluator.h>

#include "base/errors.h"
#include "mesh/dealii_geometry.h"
#include "space/handler_part.h"
#include "space/locate.h"

#include <deal.II/fe/fe.h>

namespace tetwave {

using namespace internal;

template <int dim>
struct PointEvaluator<dim>::Implementation {
  /// One shape function of one cell at a point.
  struct Term {
    std::uint64_t dof;
    unsigned component;
    Eigen::Vector4d value_and_gradient;
  };

  Implementation(const HandlerPart<dim> &part, const std::vector<dealii::Point<dim>> &given,
                 unsigned n_components)
      : owned(part.owned_dofs()), n_components(n_components) {
    std::vector<Vec3> points(given.size());
    std::transform(given.begin(), given.end(), points.begin(),
                   [](const dealii::Point<dim> &x) { return to_vec3(x); });
    std::vector<std::uint64_t> wanted;
    for (const std::vector<Location> &locations :
         locate(part, points, [](std::size_t k) { return fmt::format("point {}", k); })) {
      terms.emplace_back();
      for (const Location &at : locations) {
        const dealii::FiniteElement<dim> &fe = part.iterator(at.cell)->get_fe();
        const dealii::Point<dim> x = reference_point<dim>(at.point);
        const Mat3 to_real = part.map(at.cell).jacobian(at.point).inverse().transpose();
        const auto dofs = part.dofs_of(at.cell);
        wanted.insert(wanted.end(), dofs.begin(), dofs.end());
        for (unsigned i = 0; i < dofs.size(); ++i) {
          Eigen::Vector4d shape;
          shape << fe.shape_value(i, x), to_real * to_vec3(fe.shape_grad(i, x));
          terms.back().push_back(
              {dofs[i], fe.system_to_component_index(i).first, at.share * shape});
        }
      }
    }
    access.emplace(owned, wanted);
  }

  OwnedDofs owned;
  unsigned n_components;
  /// By point, from this rank's cells.
  std::vector<std::vector<Term>> terms;
  std::optional<DofAccess> access;
};

template <int dim>
PointEvaluator<dim>::PointEvaluator(const dealii::DoFHandler<dim> &dof_handler,
                                    const std::vector<dealii::Point<dim>> &points)
    : self(std::make_shared<Implementation>(HandlerPart<dim>(dof_handler), points,
                                            dof_handler.get_fe().n_components())) {}

template <int dim>
PointEvaluator<dim>::PointEvaluator(const dealii::Mapping<dim> &mapping,
                                    const dealii::DoFHandler<dim> &dof_handler,
                                    const std::vector<dealii::Point<dim>> &points)
    : self(std::make_shared<Implementation>(HandlerPart<dim>(dof_handler, &mapping), points,
                                            dof_handler.get_fe().n_components())) {}

template <int dim>
std::pair<std::vector<dealii::Vector<double>>, std::vector<std::vector<dealii::Tensor<1, dim>>>>
PointEvaluator<dim>::evaluate(const ConstEntries &field) const {
  self->owned.require_size(field.size());
  const std::vector<double> coefficients = self->access->read(field.data());
  const std::size_t m = self->n_components;
  const std::size_t n = self->terms.size();
  std::vector<double> sums(4 * m * n);
  for (std::size_t k = 0; k < n; ++k)
    for (const auto &term : self->terms[k])
      Eigen::Map<Eigen::Vector4d>(&sums[4 * (m * k + term.component)]) +=
          coefficients[self->access->index(term.dof)] * term.value_and_gradient;
  sum_over(self->owned.comm, sums);

  std::vector values(n, dealii::Vector<double>(m));
  std::vector gradients(n, std::vector<dealii::Tensor<1, dim>>(m));
  for (std::size_t k = 0; k < m * n; ++k) {
    values[k / m][k % m] = sums[4 * k];
    gradients[k / m][k % m] = to_point<dim>(Vec3(&sums[4 * k + 1]));
  }
  return {values, gradients};
}

template <int dim>
void PointEvaluator<dim>::add(const Entries &load, std::size_t point,
                              const std::vector<double> &force,
                              const std::vector<dealii::Tensor<1, dim>> &moment) const {
  self->owned.require_size(load.size());
  if (point >= self->terms.size())
    reject("there is no point {} among the {}", point, self->terms.size());
  for (const std::size_t size : {force.size(), moment.size()})
    if (size != 0 && size != self->n_components)
      reject("a source has {} components, but the element has {}", size, self->n_components);
  std::vector<double> values(self->access->size());
  for (const auto &[dof, a, shape] : self->terms[point])
    values[self->access->index(dof)] +=
        (force.empty() ? 0 : force[a] * shape[0]) +
        (moment.empty() ? 0 : to_vec3(moment[a]).dot(shape.tail(3)));
  self->access->add(values, load.data());
}

template class PointEvaluator<2>;
template class PointEvaluator<3>;

} // namespace tetwave
