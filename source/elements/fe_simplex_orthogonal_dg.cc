#include <tetwave/fe/fe_simplex_orthogonal_dg.h>

#include "fe/dealii_conversions.h"
#include "fe/polynomials.h"

namespace tetwave {

template <int dim>
FE_SimplexOrthogonalDG<dim>::FE_SimplexOrthogonalDG(unsigned degree)
    : internal::ScalarSimplexElement<dim>(internal::orthonormal_basis(degree, dim),
                                          {0, 0, dim == 2 ? internal::n_polynomials(degree, 2) : 0,
                                           internal::n_polynomials(degree)}) {
  const internal::CellRule rule = internal::gauss_cell_rule(2 * degree, dim);
  this->generalized_support_points = internal::to_quadrature<dim>(rule).get_points();
  const internal::Dense<double> values =
      internal::orthonormal_basis(degree, dim).tabulate(rule.points);
  projection = dealii::FullMatrix<double>(values.cols(), values.rows(), values.data());
  for (unsigned i = 0; i < projection.m(); ++i)
    for (unsigned q = 0; q < projection.n(); ++q)
      projection(i, q) *= rule.weights[q];
}

template <int dim>
void FE_SimplexOrthogonalDG<dim>::convert_generalized_support_point_values_to_dof_values(
    const std::vector<dealii::Vector<double>> &values, std::vector<double> &coefficients) const {
  for (unsigned i = 0; i < projection.m(); ++i) {
    coefficients[i] = 0;
    for (unsigned q = 0; q < projection.n(); ++q)
      coefficients[i] += projection(i, q) * values[q][0];
  }
}

template <int dim>
std::string FE_SimplexOrthogonalDG<dim>::get_name() const {
  return "FE_SimplexOrthogonalDG<" + std::to_string(dim) + ">(" + std::to_string(this->degree) +
         ")";
}

template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> FE_SimplexOrthogonalDG<dim>::clone() const {
  return std::make_unique<FE_SimplexOrthogonalDG>(*this);
}

template <int dim>
std::pair<dealii::Table<2, bool>, std::vector<unsigned>>
FE_SimplexOrthogonalDG<dim>::get_constant_modes() const {
  dealii::Table<2, bool> modes(1, this->n_dofs_per_cell());
  modes(0, 0) = true;
  return {modes, {0}};
}

template <int dim>
bool FE_SimplexOrthogonalDG<dim>::has_support_on_face(unsigned /*shape_index*/,
                                                      unsigned /*face*/) const {
  return true;
}

template <int dim>
dealii::FiniteElementDomination::Domination
FE_SimplexOrthogonalDG<dim>::compare_for_domination(const dealii::FiniteElement<dim> &other,
                                                    unsigned codim) const {
  using namespace dealii::FiniteElementDomination;
  if (codim > 0)
    return no_requirements;
  if (this->degree == other.degree)
    return either_element_can_dominate;
  return this->degree < other.degree ? this_element_dominates : other_element_dominates;
}

template class FE_SimplexOrthogonalDG<2>;
template class FE_SimplexOrthogonalDG<3>;

} // namespace tetwave
