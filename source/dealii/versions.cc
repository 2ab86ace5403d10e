#include "dealii/versions.h"

#include "base/errors.h"
#include "dealii/interposition.h"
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
  warn_unless_interposed();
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
std::vector<Simplex>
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
  std::vector<Simplex> children;
  for (unsigned c = 0; c < parent->n_children(); ++c)
    children.push_back(geometry_of(parent->child(c)));
  return children;
}

void require_orientable_edges([[maybe_unused]] const std::string &element_name,
                              [[maybe_unused]] unsigned nodes_per_edge) {
#if DEAL_II_VERSION_GTE(9, 5, 0) && !DEAL_II_VERSION_GTE(9, 6, 0)
  if (nodes_per_edge > 1)
    reject("{} has several nodes on an edge, which deal.II 9.5 numbers inconsistently and offers "
           "no way to correct; use deal.II 9.4, 9.6 or 9.7, or an element of degree 1 or 2",
           element_name);
#endif
}

template <int dim>
void refuse_misplaced_points(const dealii::Quadrature<dim> &points) {
  constexpr double tolerance = 1e-5;
  bool outside = false;
  for (const dealii::Point<dim> &x : points.get_points()) {
    if (!dealii::GeometryInfo<dim>::is_inside_unit_cell(x, tolerance))
      return; // an extrapolation that is meant
    outside = outside || to_vec3(x).sum() > 1 + tolerance;
  }
  if (outside)
    reject("a point lies outside the {} on which it is evaluated. Either its rule is for {}, or "
           "deal.II has taken the wrong cell for the one around the point: for point values and "
           "point sources use tetwave::PointEvaluator",
           simplex_name(dim), dim == 3 ? "hexahedra" : "quadrilaterals");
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
template std::vector<Simplex> reference_children(const dealii::RefinementCase<2> &);
template std::vector<Simplex> reference_children(const dealii::RefinementCase<3> &);
template void refuse_misplaced_points(const dealii::Quadrature<2> &);
template void refuse_misplaced_points(const dealii::Quadrature<3> &);
template void remember_by_name(const ElementDefinition<2> &);
template void remember_by_name(const ElementDefinition<3> &);
template ElementDefinition<2> recall_by_name(const std::string &);
template ElementDefinition<3> recall_by_name(const std::string &);

} // namespace tetwave::internal
