#pragma once

#include "app/input/parameters.h"
#include "app/output/report.h"
#include "app/simulate/point_keys.h"
#include "app/simulate/trace_columns.h"

#include <tetwave/simulation/simulation.h>

namespace tetwave::app {

/// What the parameters of `simulate` ask for. Reading them is collective.
struct Job {
  explicit Job(Parameters &parameters);

  SimulationSetup<3> setup;
  Geography geography;
  /// What each would be, if they were run apart.
  std::vector<Shot> shots;
  /// What Tolerance has chosen, in sentences and as a field of the summary.
  std::vector<std::string> choice;
  internal::Json choice_summary;
  SimulationMesh<3> mesh;
  std::string model;
  /// At the end time; may be empty.
  std::function<Coordinates<3>(const Coordinates<3> &, double time)> exact_solution;
  double snapshot_interval = 0;
  ReferenceTraces reference;
  /// For pictures: by Coordinates/Axes, or else by the side that is a free surface.
  bool z_is_up = true;

  /// The material, if it is the same everywhere, and neither a fluid nor one with attenuation.
  std::optional<Material<3>> uniform_material() const;

private:
  /// Completes the set-up too.
  SimulationMesh<3> make_mesh(Parameters &parameters);
};

/// As a figure and a field of the summary.
void add_quality_curves(Report &report, internal::Json &summary,
                        const std::vector<QualityCurve> &curves);

/// As a table, a sentence on the worst region, and a field of the summary.
void add_predicted_errors(Report &report, internal::Json &summary,
                          const std::vector<PredictedError> &errors);

/// Adds figures of the traces and the energy, and their numbers to the summary.
void add_simulation_results(Report &report, internal::Json &summary, const Job &job,
                            const Simulation<3> &simulation, const Traces &traces);

} // namespace tetwave::app
