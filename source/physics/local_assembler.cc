#include "physics/local_assembler.h"

#include "physics/local_matrices.h"
#include "physics/method_data.h"

#include <tetwave/fe.h>
#include <tetwave/physics/sipdg.h>

#include <deal.II/fe/fe_system.h>

namespace tetwave::internal {

template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> make_element(const Method<dim> &method,
                                                         unsigned n_components) {
  if (!method.is_mass_lumped()) {
    const FE_SimplexOrthogonalDG<dim> scalar(method.degree());
    return n_components == 1 ? scalar.clone()
                             : std::make_unique<dealii::FESystem<dim>>(scalar, n_components);
  }
  if (n_components == 1)
    return std::make_unique<FE_SimplexMassLumped<dim>>(method.element());
  if (n_components != dim)
    reject("mass-lumped elements have one or {} components, not {}", dim == 3 ? "three" : "two",
           n_components);
  return std::make_unique<FE_SimplexMassLumpedVector<dim>>(method.element());
}

template <int dim>
LocalAssembler<dim>::LocalAssembler(const Method<dim> &method, unsigned n_components, bool sampled)
    : degree(method.degree()), fe(make_element(method, n_components)),
      mapping(dealii::FE_SimplexP<dim>(1)),
      mass_values(mapping, *fe, to_quadrature<dim>(mass_rule(method)),
                  dealii::update_values | dealii::update_JxW_values),
      stiffness_values(mapping, *fe,
                       to_quadrature<dim>(sampled ? sampled_stiffness_rule(method)
                                                  : exact_stiffness_rule(method)),
                       dealii::update_gradients | dealii::update_JxW_values) {
  for (const std::vector<unsigned> &dofs : dofs_by_component(*fe))
    by_component.insert(by_component.end(), dofs.begin(), dofs.end());
  if (!method.is_mass_lumped()) {
    face_values.emplace(mapping, *fe, QSymmetricFace<dim>(2 * degree), SIPDG<dim>::face_flags());
    penalties.emplace(method);
  }
}

template <int dim>
RealVector LocalAssembler<dim>::mass_diagonal(const Cell &cell, const Material<3> &material) {
  mass_values.reinit(cell);
  dealii::FullMatrix<double> matrix(fe->n_dofs_per_cell());
  add_mass(mass_values, with_dimension<dim>(material), matrix);
  RealVector diagonal(matrix.m());
  for (Index i = 0; i < diagonal.size(); ++i)
    diagonal(i) = matrix(by_component[i], by_component[i]);
  return diagonal;
}

template <int dim>
RealMatrix LocalAssembler<dim>::stiffness(const Cell &cell, const CellMaterial &material) {
  stiffness_values.reinit(cell);
  dealii::FullMatrix<double> matrix(fe->n_dofs_per_cell());
  std::vector<Material<dim>> at_points;
  for (const Material<3> &sample :
       material.samples.empty() ? std::vector{material.mean} : material.samples)
    at_points.push_back(with_dimension<dim>(sample));
  add_stiffness(stiffness_values, at_points, matrix);
  RealMatrix ordered(matrix.m(), matrix.n());
  for (Index i = 0; i < ordered.rows(); ++i)
    for (Index j = 0; j < ordered.cols(); ++j)
      ordered(j, i) = matrix(by_component[i], by_component[j]);
  return ordered;
}

// FESystem already orders the unknowns of a discontinuous element by component.
template <int dim>
FaceTraces LocalAssembler<dim>::traces(const Side &side, double alpha) {
  face_values->reinit(side.cell, to_dealii_face(side.face, dim));
  FaceTraces result(*face_values, side.material.mean, alpha);
  if (side.material.samples.empty())
    return result;

  // Where the material varies, the face terms use the flux's projection onto P_{p-1}.
  const RealMatrix flux = penalties->flux(geometry_of(side.cell), side.material);
  const Index m = fe->n_components();
  const Index n_low = n_polynomials(degree - 1, dim);
  const auto of_component = [&](Index a) {
    return Eigen::seqN(a, face_values->n_quadrature_points, m);
  };
  const RealMatrix lower_basis = result.values(of_component(0), Eigen::seqN(0, n_low));
  for (Index a = 0; a < m; ++a) {
    RealMatrix normal_flux = RealMatrix::Zero(n_low, flux.cols());
    for (unsigned i = 0; i < dim; ++i)
      normal_flux += face_values->normal_vector(0)[i] * flux.middleRows((3 * a + i) * n_low, n_low);
    result.tractions(of_component(a), Eigen::all) = RealMatrix(lower_basis * normal_flux);
  }
  return result;
}

template <int dim>
RealMatrix LocalAssembler<dim>::interior_face(const Side &first, const Side &second) {
  return interior_face_matrix(
      traces(first, penalties->on_interior_face(first.penalty, second.penalty)),
      traces(second, penalties->on_interior_face(second.penalty, first.penalty)));
}

template <int dim>
RealMatrix LocalAssembler<dim>::dirichlet_face(const Side &side) {
  return dirichlet_face_matrix(traces(side, side.penalty));
}

template std::unique_ptr<dealii::FiniteElement<2>> make_element(const Method<2> &, unsigned);
template std::unique_ptr<dealii::FiniteElement<3>> make_element(const Method<3> &, unsigned);
template class LocalAssembler<2>;
template class LocalAssembler<3>;

} // namespace tetwave::internal
