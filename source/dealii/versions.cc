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

template class PortableSimplexPoly<3>;

bool is_tetwave_element(const dealii::FiniteElement<3> &fe) {
  for (unsigned k = 0; k < fe.n_base_elements(); ++k)
    if (&fe.base_element(k) != &fe && is_tetwave_element(fe.base_element(k)))
      return true;
  return dynamic_cast<const ScalarSimplexElement<3> *>(&fe) != nullptr;
}

unsigned face_table_column(unsigned code) {
#if DEAL_II_VERSION_GTE(9, 6, 0)
  return code;
#else
  return 4 * (code & 1U) + 2 * ((code >> 2U) & 1U) + ((code >> 1U) & 1U);
#endif
}

std::vector<Tetrahedron>
reference_children([[maybe_unused]] const dealii::RefinementCase<3> &refinement) {
  dealii::Triangulation<3> triangulation;
  dealii::GridGenerator::reference_cell(triangulation, dealii::ReferenceCells::Tetrahedron);
  const auto parent = triangulation.begin();
  parent->set_refine_flag();
#if DEAL_II_VERSION_GTE(9, 6, 0)
  if (refinement <= static_cast<unsigned>(dealii::IsotropicRefinementChoice::cut_tet_49))
    parent->set_refine_choice(refinement);
#endif
  triangulation.execute_coarsening_and_refinement();
  std::vector<Tetrahedron> children;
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

void refuse_misplaced_points(const dealii::Quadrature<3> &points) {
  constexpr double tolerance = 1e-5;
  bool outside = false;
  for (const dealii::Point<3> &x : points.get_points()) {
    if (!dealii::GeometryInfo<3>::is_inside_unit_cell(x, tolerance))
      return; // an extrapolation that is meant
    outside = outside || x[0] + x[1] + x[2] > 1 + tolerance;
  }
  if (outside)
    reject("a point lies outside the tetrahedron on which it is evaluated. Either its rule is for "
           "hexahedra, or deal.II has taken the wrong cell for the one around the point: for point "
           "values and point sources use tetwave::PointEvaluator");
}

namespace {

std::mutex names_mutex;

std::map<std::string, ElementDefinition<3>> &elements_by_name() {
  static std::map<std::string, ElementDefinition<3>> elements;
  return elements;
}

} // namespace

void remember_by_name(const ElementDefinition<3> &element) {
  const std::lock_guard lock(names_mutex);
  elements_by_name().insert_or_assign(element.name(), element);
}

ElementDefinition<3> recall_by_name(const std::string &name) {
  const std::lock_guard lock(names_mutex);
  const auto found = elements_by_name().find(name);
  return found != elements_by_name().end() ? found->second : ElementDefinition<3>(name);
}

} // namespace tetwave::internal
