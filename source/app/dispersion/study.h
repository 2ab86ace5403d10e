#pragma once

#include "app/input/parameters.h"
#include "app/output/report.h"

#include <tetwave/dispersion/analysis.h>

namespace tetwave::app {

/// What the parameters ask for, at one value of a sweep.
struct Study {
  explicit Study(Parameters &parameters);

  std::vector<Method<3>> methods;
  std::string model;
  Material<3> material;
  PeriodicCell<3> cell;
  AnalysisOptions options;
  std::vector<double> resolutions;
  std::vector<Coordinates<3>> directions;
  bool constants = false;
  std::vector<double> targets;
  std::size_t n_mapped_methods = 0;
  /// In fractions of the reciprocal lattice vectors.
  std::vector<Coordinates<3>> band_path;
  unsigned band_points = 0;
  unsigned n_bands = 0;
  /// The swept key and its value; empty without a sweep.
  std::string swept_key;
  std::string swept_value;
};

/// One study for each value of the sweep, or a single one.
std::vector<Study> read_studies(Parameters &parameters);

/// The analysis of one method, as an entry of `runs` in results.json.
internal::Json analyse(const Study &study, std::size_t method, const Progress &progress);

/// Tables, figures and the conclusion, from the finished runs.
Report report_dispersion(const std::vector<Study> &studies, const internal::Json &runs);

// Parts of that report. `study` is the first of a sweep; `runs` are by value, and then by method.
std::vector<std::string> conclude(const Study &study, const internal::Json &runs);
void add_dispersion_figures(Report &report, const Study &study, const internal::Json &runs);

} // namespace tetwave::app
