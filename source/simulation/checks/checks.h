#pragma once

#include "waves/equation/equation.h"

#include <tetwave/simulation/setup.h>

// What is doubtful in a simulation; docs/warnings.md has the reasons. A function that takes a Model
// or an Equation is collective, and gives the same on every rank.
namespace tetwave::internal {

/// Sources and receivers that are held still, damped, or at one point.
Warnings check_places(const Equation &equation, const std::vector<Source<3>> &sources,
                      const std::vector<Receiver<3>> &receivers,
                      const std::vector<Quantity> &quantities);

/// Receivers that are so near a source that they are within its fit.
Warnings check_fits(const MeshPart &part, const SimulationSetup<3> &setup);

/// Wavelets that are silent, cut, late or filtered by the steps.
Warnings check_wavelets(const std::vector<Source<3>> &sources, double step, double end_time,
                        bool has_absorbing_faces);

/// Receivers that are not reached in time, or sampled too seldom.
Warnings check_recording(const MeshPart &part, const SimulationSetup<3> &setup, double step,
                         double fastest_speed);

Warnings check_initial_conditions(const Model &model, const SimulationSetup<3> &setup);

/// A jump of the material at which SIPDG's penalty shortens the step.
Warnings check_contrast(const Model &model);

/// `step_ratio` is the step over the stable one.
Warnings check_settings(const Equation &equation, const SimulationSetup<3> &setup,
                        double step_ratio, bool has_local_steps);

/// Keeps the first few warnings of each kind, and says how many more there are.
Warnings joined(const std::vector<Warnings> &lists);

} // namespace tetwave::internal
