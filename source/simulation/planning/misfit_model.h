#pragma once

#include "dispersion/error_law.h"
#include "simulation/planning/paths.h"

namespace tetwave::internal {

/// Elements per wavelength of the slowest wave, at the highest frequency.
struct Resolutions {
  double bulk = 0;
  double at_sources = bulk;
  double at_receivers = bulk;
  /// Whether cells are twice as large where only fast waves matter.
  bool is_focused = false;
};

/// The misfit of the worst receiver for one method; docs/accuracy.md has its terms.
class MisfitModel {
public:
  /// The survey and the paths must outlive it.
  MisfitModel(const Method<3> &method, const Survey &survey, const Paths &paths);

  double in_space(const Resolutions &resolutions, bool fit_points) const;
  double in_time(const Resolutions &resolutions, const TimeSettings &time) const;
  /// On the lattice, and roughly so elsewhere.
  double step(const Resolutions &resolutions, const TimeSettings &time) const;

  const Method<3> method;

private:
  const ErrorLaw law;
  const Survey &survey;
  const Paths &paths;
  /// Of the traces.
  Spectrum spectrum;
};

/// Leap-frog's stable step on the lattice, times the fastest speed over the size of the cells.
double courant_number(const Method<3> &method);

/// For one application to one cell in single precision, on a core with AVX2. Only its ratios
/// matter.
double seconds_per_cell(const Method<3> &method, unsigned n_components);

} // namespace tetwave::internal
