#include "simulation/planning/misfit_model.h"

#include "base/memo.h"
#include "simulation/setup/footprint.h"
#include "waves/scheme.h"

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

WaveErrors MisfitModel::wave_errors(double elements_per_wavelength, double frequency) const {
  const double slowing = paths.slowing(frequency);
  WaveErrors errors =
      law.at(elements_per_wavelength * paths.frequency / (frequency * slowing), paths.speed_ratio);
  // A flexural wave has little energy for its length, but its error has the usual stiffness.
  errors.e_disp = std::min(errors.e_disp * slowing * slowing, 1.0);
  return errors;
}

double MisfitModel::in_space(const Fineness &fineness, bool fit_points) const {
  const bool is_elastic = paths.n_components > 1;
  // A point's error over e_vec. A fit needs two cells of room.
  const auto at_point = [&](bool can_fit, double clearance, double resolution) {
    if (!fit_points || !can_fit)
      return clearance * resolution < 2 ? 5.5 : 3.5;
    return clearance * resolution < 2 ? (is_elastic ? 2.2 : 3.5) : 1.8;
  };
  const double of_source =
      paths.weakness * at_point(paths.can_fit_sources, paths.source_clearance, fineness.at_sources);
  const double of_receiver =
      at_point(paths.can_fit_receivers, paths.receiver_clearance, fineness.at_receivers);
  const double fast_resolution = fineness.bulk * (fineness.is_focused && paths.fast_ratio_beyond > 0
                                                      ? paths.fast_ratio_beyond / 2
                                                      : paths.speed_ratio);
  // Cells at boundaries and interfaces are worse than the rest.
  const double surfaces = !paths.has_echoes ? 1 : is_elastic ? 1 + 3.5 * paths.surface_waves : 1.8;
  // At about five nodes for each wavelength, other modes begin to mix with the wave.
  const double mixing =
      method.degree() == 1 ? 0 : 5.1 / side_of(unknowns_per_cell(method), dimension_of(method));
  // All factors above are for the worst direction and the worst place in a cell. On random problems
  // the median misfit is this share of what they give.
  constexpr double usual_share = 0.4;

  return over_spectrum(paths.spectrum, [&](double frequency) {
    const double scale = paths.frequency / (frequency * paths.slowing(frequency));
    const auto phase = [&](double resolution, double time) {
      // On coarse cells the error of elastic waves in the bulk stays below its leading term.
      return 2 * pi * frequency * time * wave_errors(resolution, frequency).e_disp /
             (is_elastic && !paths.has_echoes ? 1 + std::pow(2.5 / (resolution * scale), 2) : 1);
    };
    const auto ripple = [&](double resolution) {
      return (is_elastic ? 1 : 1.4) * (1 + std::pow(mixing / (resolution * scale), 4)) *
             wave_errors(resolution, frequency).e_vec;
    };
    // A moment takes the gradient of the ripple, of which a fit leaves only the long waves.
    const double gradient = paths.has_moment
                                ? std::max((fit_points && paths.can_fit_sources ? 0.35 : 1.3) *
                                               fineness.at_sources * scale,
                                           1.0)
                                : 1;
    return (usual_share *
            Eigen::Vector4d(surfaces *
                                phase(fineness.bulk / paths.coarseness_of_layer, paths.slow_time),
                            0.6 * phase(fast_resolution, paths.fast_time),
                            of_source * gradient * ripple(fineness.at_sources),
                            of_receiver * ripple(fineness.at_receivers)))
        .squaredNorm();
  });
}

double MisfitModel::step(const Fineness &fineness, const TimeSettings &time) const {
  const double leap_frog =
      courant_number(method) / (paths.speed_ratio * paths.frequency * fineness.bulk);
  return time.step > 0 ? time.step
                       : time.step_fraction *
                             time_scheme(method, time.order).max_step(4 / (leap_frog * leap_frog));
}

double MisfitModel::speed_error_in_time(const Fineness &fineness, const TimeSettings &time,
                                        double frequency) const {
  if (time.correct_traces)
    return 0;
  const LaxWendroff scheme = time_scheme(method, time.order);
  const double dt = step(fineness, time);
  const double omega = 2 * pi * frequency;
  return std::pow(omega * dt, 2) < 0.9 * scheme.aliasing_threshold()
             ? std::abs(scheme.frequency(omega * omega, dt) / omega - 1)
             : 1;
}

double MisfitModel::in_time(const Fineness &fineness, const TimeSettings &time) const {
  if (time.correct_traces)
    return 0;
  TimeSettings fixed = time;
  fixed.step = step(fineness, time);
  return over_spectrum(paths.spectrum, [&](double frequency) {
    return std::pow(2 * pi * frequency * speed_error_in_time(fineness, fixed, frequency) *
                        (std::max(paths.slow_time, paths.fast_time) + 0.5 / frequency),
                    2);
  });
}

double courant_number(const Method<3> &method) {
  if (dimension_of(method) == 2) {
    static Memo<std::string, double> known;
    return known(method.name(), [&] {
      AnalysisOptions options;
      options.time_order = 2;
      options.n_threads = 1;
      const PeriodicCell<2> cell;
      return DispersionAnalysis<2>(with_dimension<2>(method), Material<2>::acoustic(1, 1), cell,
                                   options)
                 .stable_step() /
             cell.element_size();
    });
  }
  // Fitted to ML1, ML2n15, ML3n32 and ML4n65 within 10%, and to DG2a and DG3a.
  return method.is_mass_lumped() ? 4.1 * std::pow(method.n_dofs_per_cell(), -0.955)
                                 : 0.85 * std::pow(method.n_dofs_per_cell(), -0.71);
}

double seconds_per_cell(const Method<3> &method, unsigned n_components) {
  return (15 + 0.47 * std::pow(method.n_dofs_per_cell(), 1.5)) * 1e-9 * n_components *
         (method.is_mass_lumped() ? 1 : 3.3);
}

} // namespace tetwave::internal
