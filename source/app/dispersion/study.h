#pragma once

#include "app/input/parameters.h"
#include "app/output/report.h"
#include "mesh/periodic_mesh.h"
#include "physics/method_data.h"

#include <tetwave/dispersion/analysis.h>

namespace tetwave::app {

/// What the parameters ask for, at one value of a sweep.
struct Study {
  explicit Study(Parameters &parameters);

  const internal::PeriodicMesh &mesh() const {
    return dim == 3 ? std::get<1>(cell).data() : std::get<0>(cell).data();
  }

  /// Materials, directions and paths of the plane have z = 0.
  unsigned dim;
  std::vector<internal::AnyMethod> methods;
  std::string model;
  Material<3> material;
  std::variant<PeriodicCell<2>, PeriodicCell<3>> cell;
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

/// Over half a turn, for the plot that takes the place of the map of directions in 2-D.
constexpr std::size_t n_plane_directions = 90;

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
