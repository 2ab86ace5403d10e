#pragma once

#include "dispersion/error_law.h"
#include "simulation/planning/paths.h"

namespace tetwave::internal {

/// What a mesh offers to the waves: its elements per wavelength, for the slowest wave in the bulk
/// at the highest frequency.
struct Fineness {
  Fineness times(double factor) const {
    return {factor * bulk, factor * at_sources, factor * at_receivers, is_focused};
  }

  double bulk = 0;
  double at_sources = bulk;
  double at_receivers = bulk;
  /// Whether cells are twice as large where only fast waves matter.
  bool is_focused = false;
};

/// The likely misfit of the worst receiver for one method; docs/accuracy.md has its terms. The
/// first guess of Tolerance, the warnings of a simulation and `advise` all take it. It is as often
/// too low as too high.
class MisfitModel {
public:
  /// The paths must outlive it.
  MisfitModel(const Method<3> &method, const Paths &paths)
      : method(method), law(method, paths.n_components), paths(paths) {}

  /// At most 1.
  double misfit(const Fineness &fineness, bool fit_points, const TimeSettings &time) const {
    return std::min(in_space(fineness, fit_points) + in_time(fineness, time), 1.0);
  }
  double in_space(const Fineness &fineness, bool fit_points) const;
  double in_time(const Fineness &fineness, const TimeSettings &time) const;
  /// The errors of the slowest wave of this frequency, without the error in time.
  WaveErrors wave_errors(double elements_per_wavelength, double frequency) const;
  /// The relative error that the steps give the speed of a wave.
  double speed_error_in_time(const Fineness &fineness, const TimeSettings &time,
                             double frequency) const;
  /// On the lattice, and roughly so elsewhere.
  double step(const Fineness &fineness, const TimeSettings &time) const;

  const Method<3> method;

private:
  const ErrorLaw law;
  const Paths &paths;
};

/// Leap-frog's stable step on the lattice, times the fastest speed over the size of the cells.
double courant_number(const Method<3> &method);

/// For one application to one cell in single precision, on a core with AVX2. Only its ratios
/// matter.
double seconds_per_cell(const Method<3> &method, unsigned n_components);

} // namespace tetwave::internal
