#pragma once

#include <tetwave/simulation/simulation.h>

namespace tetwave::app {

/// The VTU files of a run, at the steps nearest to multiples of an interval, with their index.
/// They gather in a folder of their own, and replace those of an earlier run only at the end. A
/// series is what its index lists: no other file is removed, overwritten or taken in.
/// Every function is collective.
class Snapshots {
public:
  /// A resumed run keeps the files up to its present step, whatever the interval was.
  Snapshots(const Simulation<3> &simulation, double interval, bool with_velocity,
            const std::filesystem::path &output);

  /// The step of the next file.
  std::uint64_t next_step() const;
  /// A failure is a warning, and ends the series.
  Warnings write_if_due();
  /// It needs the simulation no more.
  void finish() const;

  /// Pairs of time and file name.
  using Series = std::vector<std::pair<double, std::string>>;

private:
  void take_over_series();
  void write();

  const Simulation<3> &simulation;
  double steps_apart;
  const bool with_velocity;
  /// The step that ends at time 0.
  const double first_step;
  const std::filesystem::path folder;
  const std::filesystem::path final_folder;
  std::uint64_t index = 0;
  /// On the first rank.
  Series series;
};

/// Removes the snapshots of an earlier run in an output folder. For one rank.
void remove_snapshots(const std::filesystem::path &output, bool unfinished_too);

} // namespace tetwave::app
