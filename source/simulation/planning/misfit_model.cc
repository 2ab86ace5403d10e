#include "simulation/planning/misfit_model.h"

#include "simulation/footprint.h"
#include "simulation/stepper.h"
#include "space/point_fits.h"

namespace tetwave::internal {

namespace {

/// The root mean square over a spectrum of an error that cannot exceed 1.
template <typename Error>
double over_spectrum(const Spectrum &spectrum, const Error &error) {
  double sum = 0;
  for (const auto &[frequency, share] : spectrum.bands)
    if (share > 1e-16) {
      const double square = error(frequency);
      sum += share * square / (1 + square);
    }
  return std::sqrt(sum);
}

} // namespace

MisfitModel::MisfitModel(const Method<3> &method, const Survey &survey, const Paths &paths)
    : method(method), law(method, paths.n_components), survey(survey), paths(paths),
      spectrum(survey.spectrum) {
  double total = 0;
  for (auto &[frequency, share] : spectrum.bands) {
    for (const double time : paths.ghost_times)
      share *=
          std::pow(std::min(2 * pi * frequency * std::max(time, 1e-3 / survey.frequency), 1.0), 2);
    total += share;
  }
  for (std::array<double, 2> &band : spectrum.bands)
    band[1] /= total;
}

double MisfitModel::in_space(const Resolutions &resolutions, bool fit_points) const {
  const bool is_elastic = paths.n_components == 3;
  // A point's error over e_vec, measured on random problems. A fit needs two cells of room.
  const auto is_fitted = [&](const PointSet &points) {
    return fit_points && points.points.size() <= PointFits::max_points;
  };
  const auto at_point = [&](const PointSet &points, double clearance, double resolution) {
    if (!is_fitted(points))
      return clearance * resolution < 2 ? 5.5 : 3.5;
    return clearance * resolution < 2 ? (is_elastic ? 2.2 : 3.5) : 1.8;
  };
  const double of_source =
      paths.weakness * at_point(survey.sources, paths.source_clearance, resolutions.at_sources);
  const double of_receiver =
      at_point(survey.receivers, paths.receiver_clearance, resolutions.at_receivers);
  const double fast_resolution =
      resolutions.bulk * (resolutions.is_focused && paths.fast_ratio_beyond > 0
                              ? paths.fast_ratio_beyond / 2
                              : paths.speed_ratio);
  // Cells at boundaries and interfaces are worse than the rest.
  const double surfaces = !paths.has_echoes ? 1 : is_elastic ? 1 + 3.5 * paths.surface_waves : 1.8;
  // At about five nodes for each wavelength, other modes begin to mix with the wave.
  const double mixing = method.degree() == 1 ? 0 : 5.1 / std::cbrt(unknowns_per_cell(method));

  return over_spectrum(spectrum, [&](double frequency) {
    const double scale = survey.frequency / frequency;
    const auto phase = [&](double resolution, double time) {
      // On coarse cells the error of elastic waves in the bulk stays below its leading term.
      return 2 * pi * frequency * time * law.at(resolution * scale, paths.speed_ratio).e_disp /
             (is_elastic && !paths.has_echoes ? 1 + std::pow(2.5 / (resolution * scale), 2) : 1);
    };
    const auto ripple = [&](double resolution) {
      return (is_elastic ? 1 : 1.4) * (1 + std::pow(mixing / (resolution * scale), 4)) *
             law.at(resolution * scale, paths.speed_ratio).e_vec;
    };
    // A moment takes the gradient of the ripple, of which a fit leaves only the long waves.
    const double gradient =
        paths.has_moment
            ? std::max((is_fitted(survey.sources) ? 0.35 : 1.3) * resolutions.at_sources * scale,
                       1.0)
            : 1;
    return Eigen::Vector4d(surfaces * phase(resolutions.bulk, paths.slow_time),
                           0.6 * phase(fast_resolution, paths.fast_time),
                           of_source * gradient * ripple(resolutions.at_sources),
                           of_receiver * ripple(resolutions.at_receivers))
        .squaredNorm();
  });
}

double MisfitModel::step(const Resolutions &resolutions, const TimeSettings &time) const {
  const double leap_frog =
      courant_number(method) / (paths.speed_ratio * survey.frequency * resolutions.bulk);
  return time.step > 0 ? time.step
                       : time.step_fraction *
                             time_scheme(method, time.order).max_step(4 / (leap_frog * leap_frog));
}

double MisfitModel::in_time(const Resolutions &resolutions, const TimeSettings &time) const {
  if (time.correct_traces)
    return 0;
  const LaxWendroff scheme = time_scheme(method, time.order);
  const double dt = step(resolutions, time);
  return over_spectrum(spectrum, [&](double frequency) {
    const double omega = 2 * pi * frequency;
    const double shift = std::pow(omega * dt, 2) < 0.9 * scheme.aliasing_threshold()
                             ? scheme.frequency(omega * omega, dt) - omega
                             : omega;
    return std::pow(shift * (std::max(paths.slow_time, paths.fast_time) + 0.5 / frequency), 2);
  });
}

double courant_number(const Method<3> &method) {
  // Fitted to ML1, ML2n15, ML3n32 and ML4n65 within 10%, and to DG2a and DG3a.
  return method.is_mass_lumped() ? 4.1 * std::pow(method.n_dofs_per_cell(), -0.955)
                                 : 0.85 * std::pow(method.n_dofs_per_cell(), -0.71);
}

double seconds_per_cell(const Method<3> &method, unsigned n_components) {
  return (15 + 0.47 * std::pow(method.n_dofs_per_cell(), 1.5)) * 1e-9 * n_components *
         (method.is_mass_lumped() ? 1 : 3.3);
}

} // namespace tetwave::internal
