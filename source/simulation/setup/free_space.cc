#include "simulation/setup/free_space.h"

#include <boost/math/quadrature/gauss_kronrod.hpp>

namespace tetwave::internal {

namespace {

/// Green's tensor convolved with the wavelet: Stokes's solution, or its acoustic counterpart.
Mat3 response(const Material<3> &material, const Wavelet &wavelet, const Vec3 &offset,
              double time) {
  const double r = offset.norm();
  const double p_delay = r * std::sqrt(material.inertia() / material.stiffness(0, 0, 0, 0));
  const auto at = [&](double delay) { return time < delay ? 0 : wavelet(time - delay); };
  const double scale = 1 / (4 * pi * material.inertia() * r * r * r);
  if (material.n_components() == 1)
    return Vec3(scale * p_delay * p_delay * at(p_delay), 0, 0).asDiagonal();

  const double s_delay = r * std::sqrt(material.inertia() / material.stiffness(0, 1, 0, 1));
  const double near_field = time <= p_delay
                                ? 0
                                : boost::math::quadrature::gauss_kronrod<double, 31>::integrate(
                                      [&](double delay) { return delay * at(delay); }, p_delay,
                                      std::min(s_delay, time), 4, 1e-9);
  const Mat3 radial = offset * offset.transpose() / (r * r);
  return scale *
         ((3 * radial - Mat3::Identity()) * near_field + radial * p_delay * p_delay * at(p_delay) +
          (Mat3::Identity() - radial) * s_delay * s_delay * at(s_delay));
}

} // namespace

Vec3 free_space_field(const Material<3> &material, const Source<3> &source, const Vec3 &point,
                      double time) {
  const Vec3 offset = point - to_vec3(source.position);
  Vec3 field = response(material, source.wavelet, offset, time) * to_vec3(source.force);
  const double h = 1e-4 * offset.norm();
  for (unsigned i = 0; i < 3; ++i) // a moment is a pair of forces
    if (const Vec3 force(source.moment[0][i], source.moment[1][i], source.moment[2][i]);
        !force.isZero(0))
      field += (response(material, source.wavelet, offset - h * Vec3::Unit(i), time) -
                response(material, source.wavelet, offset + h * Vec3::Unit(i), time)) *
               force / (2 * h);
  return field;
}

} // namespace tetwave::internal
