#include "dealii/versions.h"

#include "dealii/guards.h"
#include "fe/dealii_conversions.h"

#include <tetwave/fe/internal/fe_bases.h>

#include <deal.II/grid/grid_generator.h>

#include <mutex>

namespace tetwave::internal {

template <int dim>
PortableSimplexPoly<dim>::PortableSimplexPoly(const dealii::ScalarPolynomialsBase<dim> &polynomials,
                                              const dealii::FiniteElementData<dim> &data)
    : dealii::FE_SimplexPoly<dim>(dealii::BarycentricPolynomials<dim>(std::vector(
                                      polynomials.n(), dealii::BarycentricPolynomial<dim>())),
                                  data,
#if DEAL_II_VERSION_GTE(9, 6, 0)
                                  false,
#endif
                                  {}, std::vector<std::vector<dealii::Point<dim - 1>>>(1),
                                  dealii::FullMatrix<double>()) {
  if (patch_probes().warn_of_link_order != nullptr)
    patch_probes().warn_of_link_order();
  // The base class has no way to be given these.
  const_cast<std::unique_ptr<dealii::ScalarPolynomialsBase<dim>> &>(this->poly_space) =
      polynomials.clone();
  const_cast<std::vector<bool> &>(this->restriction_is_additive_flags)
      .assign(polynomials.n(), data.n_dofs_per_vertex() == 0);
}

template class PortableSimplexPoly<2>;
template class PortableSimplexPoly<3>;

template <int dim>
bool is_tetwave_element(const dealii::FiniteElement<dim> &fe) {
  for (unsigned k = 0; k < fe.n_base_elements(); ++k)
    if (&fe.base_element(k) != &fe && is_tetwave_element(fe.base_element(k)))
      return true;
  return dynamic_cast<const ScalarSimplexElement<dim> *>(&fe) != nullptr;
}

unsigned face_table_column(unsigned code) {
#if DEAL_II_VERSION_GTE(9, 6, 0)
  return code;
#else
  return 4 * (code & 1U) + 2 * ((code >> 2U) & 1U) + ((code >> 1U) & 1U);
#endif
}

template <int dim>
std::vector<ChildCell<dim>>
reference_children([[maybe_unused]] const dealii::RefinementCase<dim> &refinement) {
  dealii::Triangulation<dim> triangulation;
  dealii::GridGenerator::reference_cell(triangulation, reference_simplex<dim>());
  const auto parent = triangulation.begin();
  parent->set_refine_flag();
#if DEAL_II_VERSION_GTE(9, 6, 0)
  if (dim == 3 &&
      refinement <= static_cast<unsigned>(dealii::IsotropicRefinementChoice::cut_tet_49))
    parent->set_refine_choice(refinement);
#endif
  triangulation.execute_coarsening_and_refinement();
  std::vector<ChildCell<dim>> children;
  for (unsigned c = 0; c < parent->n_children(); ++c) {
    ChildCell<dim> &child = children.emplace_back();
    child.origin = parent->child(c)->vertex(0);
    for (unsigned d = 0; d < dim; ++d)
      child.jacobian[d] = parent->child(c)->vertex(d + 1) - child.origin;
    child.jacobian = dealii::transpose(child.jacobian);
  }
  return children;
}

namespace {

std::mutex names_mutex;

template <int dim>
std::map<std::string, ElementDefinition<dim>> &elements_by_name() {
  static std::map<std::string, ElementDefinition<dim>> elements;
  return elements;
}

} // namespace

template <int dim>
void remember_by_name(const ElementDefinition<dim> &element) {
  const std::lock_guard lock(names_mutex);
  elements_by_name<dim>().insert_or_assign(element.name(), element);
}

template <int dim>
ElementDefinition<dim> recall_by_name(const std::string &name) {
  const std::lock_guard lock(names_mutex);
  const auto found = elements_by_name<dim>().find(name);
  return found != elements_by_name<dim>().end() ? found->second : ElementDefinition<dim>(name);
}

template bool is_tetwave_element(const dealii::FiniteElement<2> &);
template bool is_tetwave_element(const dealii::FiniteElement<3> &);
template std::vector<ChildCell<2>> reference_children(const dealii::RefinementCase<2> &);
template std::vector<ChildCell<3>> reference_children(const dealii::RefinementCase<3> &);
template void remember_by_name(const ElementDefinition<2> &);
template void remember_by_name(const ElementDefinition<3> &);
template ElementDefinition<2> recall_by_name(const std::string &);
template ElementDefinition<3> recall_by_name(const std::string &);

} // namespace tetwave::internal
