#pragma once

#include "app/output/progress_line.h"
#include "app/output/report.h"
#include "base/linear_algebra.h"

#include <tetwave/dispersion/analysis.h>
#include <tetwave/simulation/setup.h>
#include <tetwave/simulation/simulation_mesh.h>

namespace tetwave::app {

/// What the user wants to simulate, and how well.
struct Question {
  std::vector<Method<3>> methods;
  double frequency = 0;
  Coordinates<3> domain{};
  double duration = 0;
  double dispersion = 0;
  /// 0 for none.
  double eigenvector = 0;
  unsigned n_threads = 0;
};

/// The coarsest disphenoids that meet the tolerances with room to spare, and keep the modes apart.
struct NeededResolution {
  NeededResolution(const Question &question, const Method<3> &method, const Material<3> &material,
                   double step_fraction);

  double elements_per_wavelength;
  const char *limited_by;
  WaveErrors errors;
  /// The stable step for an element size of 1.
  double unit_step;
};

/// What the model of `simulate` expects of a trace that has travelled for the question's duration,
/// from a Ricker wavelet whose highest frequency is the question's.
double estimated_misfit(const Question &question, const Method<3> &method,
                        const Material<3> &material, double elements_per_wavelength);

/// Seconds for each cell on this machine, from a short run of the solver.
struct Speed {
  Speed(const Method<3> &method, const Material<3> &material, double n_cells, unsigned n_threads);

  double per_step;
  double setup;
};

/// The slowest and the fastest wave at the centre of each cell.
struct CellSpeeds {
  CellSpeeds(const internal::MeshPart &part, std::vector<MaterialRegion<3>> regions);

  std::vector<MaterialRegion<3>> materials;
  internal::RealVector slowest;
  internal::RealVector fastest;
  /// The material with the greatest ratio of speeds, which needs the finest resolution.
  Material<3> hardest = Material<3>::acoustic(1, 1);
};

/// Ranks the methods for a mesh that is yet to be made, and returns the contents of advice.json.
internal::Json advise_on_methods(const Question &question, const Material<3> &material,
                                 Report &report, ProgressLine &line);

/// The same for what a given mesh resolves, and the step of its `improved` form.
internal::Json advise_on_mesh(const Question &question, const SimulationMesh<3> &mesh,
                              const SimulationMesh<3> &improved, const CellSpeeds &speeds,
                              Report &report, ProgressLine &line);

/// A fluid as the acoustic material that the Bloch analysis takes; any other as it is.
Material<3> without_flow(const Material<3> &material);

} // namespace tetwave::app
