#include <tetwave/fe/internal/fe_bases.h>

#include "dealii/guards.h"
#include "dealii/versions.h"
#include "fe/dealii_conversions.h"

#include <mutex>

namespace tetwave::internal {

namespace {

using Matrix = dealii::FullMatrix<double>;

/// Column j holds the interpolant in `target` of function j of `source`. `place` gives the point at
/// which that is evaluated for each support point, or nothing where it counts as zero.
template <int dim, typename Place>
Matrix interpolate_functions(const dealii::FiniteElement<dim> &target,
                             const dealii::FiniteElement<dim> &source, const Place &place) {
  std::vector<std::optional<dealii::Point<dim>>> points;
  for (const dealii::Point<dim> &point : target.get_generalized_support_points())
    points.emplace_back(place(point));
  std::vector values(points.size(), dealii::Vector<double>(target.n_components()));
  std::vector<double> column(target.n_dofs_per_cell());
  Matrix matrix(target.n_dofs_per_cell(), source.n_dofs_per_cell());
  for (unsigned j = 0; j < matrix.n(); ++j) {
    for (std::size_t q = 0; q < points.size(); ++q)
      for (unsigned a = 0; a < target.n_components() && points[q]; ++a)
        values[q][a] = source.shape_value_component(j, *points[q], a);
    target.convert_generalized_support_point_values_to_dof_values(values, column);
    for (unsigned i = 0; i < matrix.m(); ++i)
      matrix(i, j) = std::abs(column[i]) < 1e-12 ? 0 : column[i];
  }
  return matrix;
}

template <int dim>
Matrix prolongation_to(const ChildCell<dim> &child, const dealii::FiniteElement<dim> &fe) {
  return interpolate_functions(fe, fe, [&](const dealii::Point<dim> &x) {
    return dealii::Point<dim>(child.origin + child.jacobian * x);
  });
}

template <int dim>
Matrix nodal_restriction_from(const ChildCell<dim> &child, const dealii::FiniteElement<dim> &fe) {
  return interpolate_functions(fe, fe, [&](const dealii::Point<dim> &x) {
    const Barycentric in_child =
        to_barycentric(dealii::Point<dim>(dealii::invert(child.jacobian) * (x - child.origin)));
    return *std::min_element(in_child.begin(), in_child.end()) > -1e-12
               ? std::optional(reference_point<dim>(in_child))
               : std::nullopt;
  });
}

} // namespace

template <int dim, typename Base>
void SimplexElement<dim, Base>::make_transfer_matrices(const Refinement &refinement) const {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  // deal.II's own elements fill these members on demand too, and FiniteElement looks for them
  // there.
  auto &self = const_cast<SimplexElement &>(*this);
  std::vector<Matrix> &prolongations = self.prolongation.at(refinement - 1);
  std::vector<Matrix> &restrictions = self.restriction.at(refinement - 1);
  if (!prolongations.empty() && prolongations[0].m() > 0)
    return;
  prolongations.clear();
  restrictions.clear();
  for (const ChildCell<dim> &child : reference_children(refinement)) {
    prolongations.push_back(prolongation_to(child, *this));
    if (this->has_support_points()) {
      restrictions.push_back(nodal_restriction_from(child, *this));
    } else { // the basis is orthonormal in the mean
      restrictions.emplace_back().copy_transposed(prolongations.back());
      restrictions.back() *= std::abs(dealii::determinant(child.jacobian));
    }
  }
}

template <int dim, typename Base>
const Matrix &
SimplexElement<dim, Base>::get_prolongation_matrix(unsigned child,
                                                   const Refinement &refinement) const {
  refuse_faulty_multigrid();
  make_transfer_matrices(refinement);
  return this->prolongation[refinement - 1].at(child);
}

template <int dim, typename Base>
const Matrix &
SimplexElement<dim, Base>::get_restriction_matrix(unsigned child,
                                                  const Refinement &refinement) const {
  make_transfer_matrices(refinement);
  return this->restriction[refinement - 1].at(child);
}

template <int dim, typename Base>
void SimplexElement<dim, Base>::get_interpolation_matrix(const dealii::FiniteElement<dim> &source,
                                                         Matrix &matrix) const {
  AssertThrow(source.n_components() == this->n_components(),
              typename dealii::FiniteElement<dim>::ExcInterpolationNotImplemented());
  if (source.n_dofs_per_cell() > 0)
    matrix = interpolate_functions(*this, source, [](const dealii::Point<dim> &x) { return x; });
}

template <int dim, typename Base>
auto SimplexElement<dim, Base>::identities(const dealii::FiniteElement<dim> &other,
                                           unsigned n_dofs) const -> Identities {
  Identities pairs;
  if (this->compare_for_domination(other, 1) ==
      dealii::FiniteElementDomination::either_element_can_dominate)
    for (unsigned i = 0; i < n_dofs; ++i)
      pairs.emplace_back(i, i);
  return pairs;
}

template <int dim, typename Base>
auto SimplexElement<dim, Base>::hp_vertex_dof_identities(
    const dealii::FiniteElement<dim> &other) const -> Identities {
  return identities(other, this->n_dofs_per_vertex());
}

template <int dim, typename Base>
auto SimplexElement<dim, Base>::hp_line_dof_identities(
    const dealii::FiniteElement<dim> &other) const -> Identities {
  return identities(other, this->n_dofs_per_line());
}

template <int dim, typename Base>
auto SimplexElement<dim, Base>::hp_quad_dof_identities(const dealii::FiniteElement<dim> &other,
                                                       unsigned /*face*/) const -> Identities {
  return identities(other, this->n_dofs_per_quad());
}

template <int dim, typename Base>
std::unique_ptr<typename dealii::FiniteElement<dim>::InternalDataBase>
SimplexElement<dim, Base>::get_data(dealii::UpdateFlags flags, const dealii::Mapping<dim> &mapping,
                                    const dealii::Quadrature<dim> &quadrature,
                                    ElementData<dim> &output) const {
  refuse_faulty_rule(quadrature);
  return Base::get_data(flags, mapping, quadrature, output);
}

template class SimplexElement<2, PortableSimplexPoly<2>>;
template class SimplexElement<3, PortableSimplexPoly<3>>;
template class SimplexElement<2, dealii::FE_Poly<2>>;
template class SimplexElement<3, dealii::FE_Poly<3>>;

} // namespace tetwave::internal
