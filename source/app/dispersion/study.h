#pragma once

#include "app/input/parameters.h"
#include "app/output/report.h"
#include "mesh/periodic_mesh.h"
#include "physics/method_data.h"

#include <tetwave/dispersion/analysis.h>

namespace tetwave::app {

/// A method or a baseline, of either dimension.
struct Contender {
  /// Without the factor of Analysis/Penalty factor.
  std::string name;
  unsigned degree;
  /// Empty for a baseline.
  std::optional<internal::AnyMethod> method = {};
};

/// What the parameters ask for, at one value of a sweep.
struct Study {
  explicit Study(Parameters &parameters);

  const internal::PeriodicMesh &mesh() const {
    return dim == 3 ? std::get<1>(cell).data() : std::get<0>(cell).data();
  }

  /// Materials, directions and paths of the plane have z = 0.
  unsigned dim;
  std::vector<Contender> methods;
  std::string model;
  std::variant<PeriodicCell<2>, PeriodicCell<3>> cell;
  /// The cell of a spectral element, if one is among the methods.
  std::optional<std::variant<PeriodicCell<2>, PeriodicCell<3>>> brick;
  /// By tag, if the cell has several; `material` is then one of them.
  std::map<int, Material<3>> materials;
  Material<3> material;
  AnalysisOptions options;
  std::vector<double> resolutions;
  std::vector<Coordinates<3>> directions;
  bool constants = false;
  std::vector<double> targets;
  std::size_t n_mapped_methods = 0;
  /// In fractions of the reciprocal lattice vectors.
  std::vector<Coordinates<3>> band_path;
  std::vector<std::string> corner_names;
  unsigned band_points = 0;
  unsigned n_bands = 0;
  bool finds_least_penalty = false;
  bool draws_speeds = true;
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
