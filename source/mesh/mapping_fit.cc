#include "mesh/mapping_fit.h"

#include "base/errors.h"
#include "fe/tabulation.h"
#include "mesh/dealii_geometry.h"

namespace tetwave::internal {

template <int dim>
MappingFit<dim>::MappingFit(const dealii::Mapping<dim> &mapping)
    : mapping(mapping), no_element(reference_simplex<dim>()) {
  if (!mapping.is_compatible_with(reference_simplex<dim>()))
    reject("the Mapping is not for {}; take a MappingFE or a MappingFEField", simplices_name(dim));
}

template <int dim>
std::pair<Simplex, Bend>
MappingFit<dim>::operator()(const typename dealii::Triangulation<dim>::cell_iterator &cell) {
  Simplex straight{{}, dim};
  for (unsigned degree = 1;; ++degree) {
    if (values.size() < degree) {
      CellRule rule{lattice_of(degree, dim), {}};
      for (const Vec3 &x : {Vec3(0.13, 0.29, 0.47), Vec3(0.61, 0.07, 0.17), Vec3(0.19, 0.53, 0.05)})
        rule.points.push_back(to_barycentric(to_point<dim>(x)));
      rule.weights.assign(rule.points.size(), 1);
      points.push_back(rule.points);
      values.push_back(std::make_unique<dealii::FEValues<dim>>(
          mapping, no_element, to_quadrature<dim>(rule), dealii::update_quadrature_points));
    }
    values[degree - 1]->reinit(cell);
    const std::vector<Barycentric> &at = points[degree - 1];
    const auto image = [&](Index q) { return to_vec3(values[degree - 1]->quadrature_point(q)); };
    for (unsigned k = 0; k < 4 && degree == 1; ++k)
      straight.vertices[k] = image(std::min<unsigned>(k, dim));
    Eigen::Matrix3Xd offsets(3, degree == 1 ? 0 : n_polynomials(degree, dim));
    for (Index q = 0; q < offsets.cols(); ++q)
      offsets.col(q) = image(q) - straight.point(at[q]);
    const Bend bend = degree == 1 ? Bend() : interpolate_bend(offsets, dim);
    const CellMap fit(straight, &bend);
    const double tolerance = 1e-10 * straight.longest_edge() + 1e-14 * straight.centre().norm();
    bool matches = true;
    for (Index q = n_polynomials(degree, dim); q < length(at); ++q)
      matches = matches && (fit.point(at[q]) - image(q)).norm() <= tolerance;
    if (matches || degree == max_bend_degree)
      return {straight, bend};
  }
}

template class MappingFit<2>;
template class MappingFit<3>;

} // namespace tetwave::internal
