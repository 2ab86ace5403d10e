#include "simulation/boundaries/incident_wave.h"

#include "base/errors.h"
#include "base/simplex.h"
#include "waves/loads/point_sources.h"

namespace tetwave::internal {

namespace {

/// The polarization of that one of a solid's waves which is nearest to a unit vector.
RealVector nearest_polarization(const Material<3> &solid, const Vec3 &direction,
                                const RealVector &wanted) {
  const auto [speeds, polarizations] = plane_waves(solid, direction);
  RealVector best = RealVector::Zero(wanted.size());
  for (const double speed : speeds) {
    RealVector part = RealVector::Zero(wanted.size());
    for (Index k = 0; k < speeds.size(); ++k)
      if (std::abs(speeds(k) / speed - 1) < 1e-7)
        part += polarizations.col(k).dot(wanted) * polarizations.col(k);
    best = part.norm() > best.norm() ? part : best;
  }
  if (const double angle = std::acos(std::min(best.norm(), 1.0)) * 180 / pi;
      angle > (is_isotropic(solid) ? 3 : 40))
    reject("its Polarization must be along its Direction or across it, but is {:.3g} degrees from "
           "the nearest wave, which has ({:.4g})",
           angle, fmt::join(RealVector(best.normalized()), ", "));
  return best.normalized();
}

} // namespace

IncidentWave incident_wave(const Source<3> &source, const Material<3> &material, const Vec3 &axis,
                           unsigned dim) {
  IncidentWave wave{to_vec3(source.position),
                    to_vec3(source.direction).normalized(),
                    {},
                    source.time_derivative,
                    source.wavelet};
  const Vec3 force = to_vec3(source.force);
  if (has_moment(source) || source.time_derivative > 2 ||
      !std::isfinite(force.norm() + source.pressure))
    reject("a plane wave needs a finite strength and no moment, and its wavelet can be at most the "
           "second derivative");
  if (material.is_fluid() || material.n_components() == 1) {
    if (source.pressure == 0 || source.time_derivative > 0)
      reject("it comes from a fluid, where its wavelet is a pressure; it takes no Polarization or "
             "Motion");
    wave.amplitude =
        RealVector::Constant(1, material.is_fluid() ? -source.pressure : source.pressure);
    wave.n_integrals = material.is_fluid() ? 2 : 0;
    return wave;
  }
  if (force.isZero(0))
    reject("it comes from a solid, and so needs a Polarization");
  // An SH wave that was typed with few digits must not bring an SV wave, which may be past
  // critical.
  Vec3 wanted = force.normalized();
  if (const Vec3 sideways = axis.cross(wave.direction).normalized();
      std::abs(sideways.dot(wanted)) > 1 - 1e-5)
    wanted = sideways.dot(wanted) * sideways;
  wave.amplitude =
      force.norm() * nearest_polarization(material, wave.direction, wanted.head(dim).normalized());
  return wave;
}

void require_subcritical(const IncidentWave &wave, const FlatLayers &layers, unsigned dim) {
  const Vec3 across = wave.direction - wave.direction.dot(layers.axis) * layers.axis;
  if (across.norm() < 1e-12)
    return;
  const auto speed_of = [](const Material<3> &material, const Vec3 &way, const RealVector &motion) {
    return std::sqrt(motion.dot(normal_stiffness(material, way).lazyProduct(motion)) /
                     material.inertia());
  };
  const Vec3 sideways = layers.axis.cross(across).normalized();
  bool is_sh =
      wave.amplitude.size() == 3 && std::abs(wave.amplitude.normalized().dot(sideways)) > 1 - 1e-12;
  // The fastest wave along the layers with its place: of all waves, and of those that move
  // sideways.
  std::array<std::pair<double, double>, 2> fastest{};
  constexpr unsigned n_samples = 16;
  for (std::size_t k = 1; k < layers.breaks.size(); ++k)
    for (unsigned i = 0; i < n_samples; ++i) {
      const double place =
          layers.breaks[k - 1] + (layers.breaks[k] - layers.breaks[k - 1]) * (i + 0.5) / n_samples;
      const Material<3> material = layers.at(place).fields[0];
      fastest[0] = std::max(fastest[0],
                            {plane_waves(material, across.normalized()).values.maxCoeff(), place});
      if (!is_sh || material.n_components() == 1)
        continue;
      fastest[1] = std::max(fastest[1], {speed_of(material, across.normalized(), sideways), place});
      const Vec3 force = Mat3(normal_stiffness(material, wave.direction)) * sideways;
      is_sh = force.cross(sideways).norm() < 1e-9 * force.norm();
    }
  const Material<3> first =
      layers.at((1 - 1e-7) * layers.breaks[0] + 1e-7 * layers.breaks[1]).fields[0];
  const auto [speed, place] = fastest[is_sh ? 1 : 0];
  const double critical = speed_of(first, wave.direction, wave.amplitude.normalized()) / speed;
  if (across.norm() > (1 - 1e-5) * critical)
    reject("it is {:.4g} degrees from the vertical, which is not short of the critical angle of "
           "{:.4g}. That is set by the wave speed of {:.4g} near {} = {:.4g}",
           std::asin(std::min(across.norm(), 1.0)) * 180 / pi,
           std::asin(std::min(critical, 1.0)) * 180 / pi, speed, "xyz"[dim - 1],
           place * layers.axis[dim - 1]);
}

} // namespace tetwave::internal
