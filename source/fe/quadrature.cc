#include <tetwave/fe/quadrature.h>

#include "base/errors.h"
#include "fe/dealii_conversions.h"
#include "fe/lumped_element.h"

#include <deal.II/base/quadrature_lib.h>

namespace tetwave {
namespace {

unsigned degree_up_to(unsigned limit, unsigned degree) {
  if (degree > limit)
    internal::reject("this quadrature rule stops at degree {}, but {} was asked for", limit,
                     degree);
  return degree;
}

template <int dim>
dealii::Quadrature<dim> collapsed_gauss(unsigned degree) {
  if constexpr (dim == 3)
    return internal::to_quadrature(internal::gauss_cell_rule(degree));
  else
    return internal::to_quadrature(internal::gauss_face_rule(degree));
}

} // namespace

template <int dim>
QMassLumped<dim>::QMassLumped(const ElementDefinition<dim> &element)
    : dealii::Quadrature<dim>(internal::to_quadrature(element.data().nodes)) {}

template <int dim>
QCollapsedGauss<dim>::QCollapsedGauss(unsigned exact_degree)
    : dealii::Quadrature<dim>(collapsed_gauss<dim>(degree_up_to(60, exact_degree))) {}

template <int dim>
QSymmetricFace<dim>::QSymmetricFace(unsigned exact_degree)
    : dealii::Quadrature<dim - 1>(
          dealii::QWitherdenVincentSimplex<dim - 1>(degree_up_to(13, exact_degree) / 2 + 1)) {}

template class QMassLumped<3>;
template class QCollapsedGauss<2>;
template class QCollapsedGauss<3>;
template class QSymmetricFace<3>;

} // namespace tetwave
