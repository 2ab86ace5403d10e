#pragma once

#include "app/output/report.h"
#include "app/pictures/view.h"

#include <tetwave/simulation/simulation.h>

namespace tetwave::app {

/// The greatest size of the velocity, or of an acoustic pressure, on the top surface or on the
/// plane. Every function but the last is collective.
class PeakMap {
public:
  /// A run that has resumed goes on from the peaks that save() has left in the folder. The subject
  /// and the simulation must outlive it.
  PeakMap(const Subject &subject, const Simulation<3> &simulation,
          const std::filesystem::path &folder);

  /// The step of the next look.
  std::uint64_t next_step() const { return (simulation.n_steps_done() / stride + 1) * stride; }
  void take_if_due();
  /// Beside a checkpoint.
  void save() const;

  void add_to(Report &report) const;

private:
  const Subject &subject;
  const Simulation<3> &simulation;
  const std::filesystem::path file;
  const View view;
  const std::function<std::vector<double>()> sampler;
  std::uint64_t stride = 1;
  /// By pixel.
  std::vector<double> peaks;
  /// From which they count, if that is not the start.
  std::optional<double> first_time;
};

} // namespace tetwave::app
