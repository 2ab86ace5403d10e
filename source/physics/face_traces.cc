#include "physics/face_traces.h"

#include "physics/local_matrices.h"

namespace tetwave::internal {
namespace {

RealMatrix apply_at_each_point(const RealMatrix &small, const RealMatrix &traces) {
  const Index m = small.rows();
  RealMatrix result(traces.rows(), traces.cols());
  result.reshaped(m, traces.size() / m) = small.lazyProduct(traces.reshaped(m, traces.size() / m));
  return result;
}

RealMatrix face_matrix(const RealMatrix &jump, const RealMatrix &flux, const RealMatrix &penalty,
                       const RealVector &weights) {
  const RealMatrix half =
      jump.transpose() * weights.asDiagonal() * (apply_at_each_point(penalty, jump) / 2 - flux);
  return half + half.transpose();
}

} // namespace

template <int dim>
FaceTraces::FaceTraces(const dealii::FEFaceValuesBase<dim> &face, const Material<3> &material,
                       double alpha) {
  require_components(face.get_fe(), material);
  const Index m = material.n_components();
  const Index n_points = face.n_quadrature_points;
  penalty = alpha * normal_stiffness(material, to_vec3(face.normal_vector(0)));

  weights.resize(m * n_points);
  points.resize(3, n_points);
  Vec3 moment = Vec3::Zero();
  for (Index q = 0; q < n_points; ++q) {
    weights.segment(m * q, m).setConstant(face.JxW(q));
    points.col(q) = to_vec3(face.quadrature_point(q));
    moment += static_cast<double>(m) * face.JxW(q) * points.col(q);
  }
  size = std::pow(weights.sum(), 1.0 / (dim - 1));
  points.colwise() -= moment / weights.sum();

  const RealMatrix c = stiffness_matrix(material);
  values = tractions = RealMatrix::Zero(m * n_points, face.dofs_per_cell);
  for (const unsigned j : face.dof_indices()) {
    const Index b = face.get_fe().system_to_component_index(j).first;
    for (Index a = 0; a < m; ++a)
      for (Index q = 0; q < n_points; ++q)
        tractions(m * q + a, j) = (c.block<3, 3>(3 * b, 3 * a) * to_vec3(face.normal_vector(q)))
                                      .dot(to_vec3(face.shape_grad(j, q)));
    for (Index q = 0; q < n_points; ++q)
      values(m * q + b, j) = face.shape_value(j, q);
  }
}

template FaceTraces::FaceTraces(const dealii::FEFaceValuesBase<2> &, const Material<3> &, double);
template FaceTraces::FaceTraces(const dealii::FEFaceValuesBase<3> &, const Material<3> &, double);

RealMatrix interior_face_matrix(const FaceTraces &first, const FaceTraces &second) {
  const Index m = first.penalty.rows();
  const Index n_first = first.values.cols();
  const Index n_second = second.values.cols();
  RealMatrix jump(first.values.rows(), n_first + n_second);
  RealMatrix flux(jump.rows(), jump.cols());
  jump.leftCols(n_first) = first.values;
  flux.leftCols(n_first) = first.tractions / 2;
  // Points are paired by position, so that periodic faces need no orientation.
  const double tolerance = 1e-6 * (first.points.norm() + first.size);
  for (Index q = 0; q < first.points.cols(); ++q) {
    Index match = 0;
    if ((second.points.colwise() - first.points.col(q)).colwise().norm().minCoeff(&match) >
            tolerance ||
        second.values.rows() != first.values.rows())
      reject("the two sides of a face have different quadrature points; use QSymmetricFace on "
             "conforming faces");
    jump.block(m * q, n_first, m, n_second) = -second.values.middleRows(m * match, m);
    flux.block(m * q, n_first, m, n_second) = -second.tractions.middleRows(m * match, m) / 2;
  }
  return face_matrix(jump, flux, (first.penalty + second.penalty) / 2, first.weights);
}

RealMatrix dirichlet_face_matrix(const FaceTraces &side) {
  return face_matrix(side.values, side.tractions, side.penalty, side.weights);
}

RealVector dirichlet_face_vector(const FaceTraces &side, const RealVector &boundary_values) {
  return (apply_at_each_point(side.penalty, side.values) - side.tractions).transpose() *
         side.weights.cwiseProduct(boundary_values);
}

} // namespace tetwave::internal
