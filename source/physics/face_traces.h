#pragma once

#include "physics/material_tensors.h"

#include <deal.II/fe/fe_values.h>

namespace tetwave::internal {

/// One side of a face, as the SIPDG terms need it. Rows are m q + a, for quadrature point q and
/// component a of m; columns are shape functions.
struct FaceTraces {
  template <int dim>
  FaceTraces(const dealii::FEFaceValuesBase<dim> &face, const Material<3> &material, double alpha);

  RealMatrix values;
  RealMatrix tractions; ///< n . C : grad u
  RealMatrix penalty;   ///< alpha n . C . n
  RealVector weights;
  Eigen::Matrix3Xd points; ///< relative to the centre of the face
  double size = 0;         ///< about its diameter
};

RealMatrix interior_face_matrix(const FaceTraces &first, const FaceTraces &second);

RealMatrix dirichlet_face_matrix(const FaceTraces &side);

RealVector dirichlet_face_vector(const FaceTraces &side, const RealVector &boundary_values);

} // namespace tetwave::internal
