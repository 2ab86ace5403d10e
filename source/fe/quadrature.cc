#include <tetwave/fe/quadrature.h>

#include "base/messages.h"
#include "fe/dealii_conversions.h"
#include "fe/lumped_element.h"

#include <deal.II/base/quadrature_lib.h>

namespace tetwave {
namespace {

unsigned degree_up_to(unsigned limit, unsigned degree) {
  if (degree > limit)
    internal::refuse_input("this quadrature rule stops at degree ", limit, ", but ", degree,
                           " was asked for");
  return degree;
}

template <int dim>
dealii::Quadrature<dim - 1> symmetric_rule(unsigned degree) {
  if constexpr (dim == 3)
    return dealii::QWitherdenVincentSimplex<2>(degree_up_to(13, degree) / 2 + 1);
  else
    return dealii::QGauss<1>(degree_up_to(60, degree) / 2 + 1);
}

} // namespace

template <int dim>
QMassLumped<dim>::QMassLumped(const ElementDefinition<dim> &element)
    : dealii::Quadrature<dim>(internal::to_quadrature<dim>(element.data().nodes)) {}

template <int dim>
QCollapsedGauss<dim>::QCollapsedGauss(unsigned exact_degree)
    : dealii::Quadrature<dim>(internal::to_quadrature<dim>(
          internal::gauss_cell_rule(degree_up_to(60, exact_degree), dim))) {}

template <int dim>
QSymmetricFace<dim>::QSymmetricFace(unsigned exact_degree)
    : dealii::Quadrature<dim - 1>(symmetric_rule<dim>(exact_degree)) {}

template class QMassLumped<2>;
template class QMassLumped<3>;
template class QCollapsedGauss<2>;
template class QCollapsedGauss<3>;
template class QSymmetricFace<2>;
template class QSymmetricFace<3>;

} // namespace tetwave
