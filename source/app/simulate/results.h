#pragma once

#include "app/output/report.h"
#include "app/simulate/job.h"

namespace tetwave::app {

/// As a figure and a field of the summary.
void add_quality_curves(Report &report, internal::Json &summary, const Scene &scene,
                        const std::vector<QualityCurve> &curves);

/// As a table and a field of the summary. Returns a sentence on the worst region, if there is one.
std::optional<std::string> add_predicted_errors(Report &report, internal::Json &summary,
                                                const std::vector<PredictedError> &errors);

/// Adds a figure and a field of the summary, from pairs of time and energy.
void add_energy(Report &report, internal::Json &summary, const Scene &scene,
                const std::vector<std::array<double, 2>> &history);

/// Adds figures of the traces and the energy, and their numbers to the summary. Returns a sentence
/// on how far the traces are from a reference or an exact solution, if there is one.
std::optional<std::string> add_simulation_results(Report &report, internal::Json &summary,
                                                  const Scene &scene,
                                                  const Simulation<3> &simulation,
                                                  const Traces &traces);

} // namespace tetwave::app
