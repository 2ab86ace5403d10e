#pragma once

#include "simulation/problem.h"
#include "simulation/receivers/recorder.h"
#include "simulation/stepper.h"

namespace tetwave::internal {

/// The operator and the stepper of a Problem, in the precision and with the local steps that its
/// set-up asks for. All that it takes and gives is in double precision. Its functions are
/// collective.
class Solver {
public:
  /// With the initial conditions, but as yet no step. The `shapes` of the sources set its scale.
  static std::unique_ptr<Solver> make(const Problem &problem, const SimulationSetup<3> &setup,
                                      const std::vector<SparseField> &shapes,
                                      const Progress &progress);
  virtual ~Solver() = default;

  /// With a wavelet for each shape. Before the first step, and again only with new fields.
  virtual void start(double step, const std::vector<SparseField> &shapes,
                     const std::vector<Wavelet> &wavelets) = 0;
  virtual void advance() = 0;
  virtual Energy energy() = 0;
  /// As Response::set_alarm(); start() forgets it.
  virtual void set_alarm(std::optional<double> time) = 0;
  virtual void record(Recorder &recorder) const = 0;
  virtual const StepState &state() const = 0;

  /// An entry of the field (0), or of the field a step earlier (1), as in a checkpoint.
  virtual double value(std::size_t field, std::size_t entry) const = 0;
  /// The whole field, which may be made in `copy`.
  virtual const Field &current(Field &copy) const = 0;
  virtual void resume(std::array<Field, 2> fields, std::uint64_t n_done) = 0;
  /// What attenuation and a perfectly matched layer remember.
  virtual MemorySections memory() = 0;
  virtual void set_memory(MemorySections sections) = 0;
  /// What a DampingLadder remembers. It is set after resume(), and may be left out.
  virtual MemorySections damping_memory() = 0;
  virtual void set_damping_memory(MemorySections sections) = 0;

  /// p' A p for the Space's noise.
  virtual double noise_energy() = 0;

  double stable_step() const { return state().scheme.max_step(s_max); }

  /// The products of the initial conditions with themselves, and with the Space's noise.
  std::vector<double> initial_probes = std::vector<double>(4);
  /// As LocalSteps::cell_counts.
  std::vector<std::uint64_t> local_cell_counts;

protected:
  double s_max = 0;
};

} // namespace tetwave::internal
