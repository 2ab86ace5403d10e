#pragma once

namespace tetwave::internal {

/// Solves A x = `right_side` for an operator that is positive definite in the inner product `dot`,
/// until the residual has shrunk by `reduction`. `apply` gives A times a vector.
template <typename Vector, typename Apply, typename Dot>
Vector conjugate_gradients(Vector right_side, const Apply &apply, const Dot &dot,
                           double reduction) {
  using Scalar = typename Vector::Scalar;
  constexpr unsigned max_iterations = 2000;
  Vector &residual = right_side;
  Vector solution = Vector::Zero(residual.size());
  Vector direction = residual;
  double size = dot(residual, residual);
  const double enough = reduction * reduction * size;
  for (unsigned count = 0; size > enough && count < max_iterations; ++count) {
    const Vector image = apply(direction);
    const double curvature = dot(direction, image);
    if (!(curvature > 0))
      break;
    solution += static_cast<Scalar>(size / curvature) * direction;
    residual -= static_cast<Scalar>(size / curvature) * image;
    const double before = size;
    size = dot(residual, residual);
    direction = residual + static_cast<Scalar>(size / before) * direction;
  }
  return solution;
}

} // namespace tetwave::internal
