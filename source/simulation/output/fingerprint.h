#pragma once

#include "simulation/problem.h"
#include "simulation/sources/forcing.h"

namespace tetwave::internal {

/// Numbers that differ between problems, by which a checkpoint knows its own. Collective.
class Fingerprint {
public:
  /// Before the first step. The arguments must outlive it.
  Fingerprint(const Problem &problem, Stepper &stepper, const SimulationSetup<3> &setup);

  /// For the stepper's step and time, by what they depend on.
  std::map<std::string, std::vector<double>> numbers(const Forcing &forcing) const;

private:
  const Problem &problem;
  Stepper &stepper;
  const SimulationSetup<3> &setup;
  std::vector<double> initial_probes;
};

} // namespace tetwave::internal
