#pragma once

/// \file
/// Measuring the error of a simulation, and refining it until that error is small enough.

#include <tetwave/simulation/planning.h>
#include <tetwave/studies/case.h>

namespace tetwave {

/// All runs of a Verification together may take this many times the work of the one that it first
/// expects to suffice. Work is reckoned from cells and steps, and is the same on any machine. A
/// first run of under about ten core-seconds counts as that much.
constexpr double default_effort = 30;

/// One run that a Verification asks for.
template <int dim>
struct PlannedRun {
  Resolution<dim> resolution;
  Discretization<dim> discretization;
  /// Why it is made, in words for users.
  std::string purpose;
  /// Whether its traces are expected to be the result; if not, it serves a comparison.
  bool is_candidate = false;
};

/// What a Verification has found.
template <int dim>
struct Measurement {
  /// Which run is the result, counted from 0, and which it was compared with.
  std::size_t run = 0;
  std::size_t other_run = 0;
  Resolution<dim> resolution;
  /// The result's misfits, by verified shot, receiver and quantity.
  std::vector<Misfit> misfits;
  /// Warnings of a tolerance that is not met, of runs that do not converge, and of errors that no
  /// refinement shows.
  Warnings warnings;
};

/// Runs a Case at several resolutions, and measures the misfit of one of them from the differences.
/// It says what to run next and takes the traces, so that the caller can show progress, take
/// snapshots and save checkpoints. finish() does all that is left without those.
///
/// No refinement shows the echoes of absorbing faces and sponges, or that the flat faces of a given
/// mesh stand for a curved surface; those get warnings. Making one, add(), skip(), finish() and
/// first_warnings() are collective.
///
/// @code
/// Verification<3> verification(Case<3>(box, setup), Request{0.01});
/// const Measurement<3> &found = verification.finish();
/// const Traces &traces = verification.traces(found.run)[0];
/// @endcode
template <int dim>
class Verification {
public:
  /// Measures the misfit of a run at this resolution, by a finer one.
  Verification(const Case<dim> &problem, const Resolution<dim> &resolution,
               double effort = default_effort);

  /// Refines until the measured misfit of each receiver and quantity meets the tolerance. What the
  /// request keeps is taken from the Case's set-up. A `first` resolution replaces the first guess.
  Verification(const Case<dim> &problem, const Request &request, double effort = default_effort,
               const std::optional<Resolution<dim>> &first = {});

  Verification(Verification &&other) noexcept;
  Verification &operator=(Verification &&other) noexcept;
  ~Verification();

  /// The run to make next, or null once there is a result.
  const PlannedRun<dim> *next() const;

  /// The resolution that was expected to suffice before any run.
  const Resolution<dim> &first_guess() const;

  /// Warnings of the errors that no refinement shows, as far as they are known before any run.
  Warnings first_warnings() const;

  /// The indices of the shots that each run must fire: the first, the middle and the last. A Case
  /// without shots has the one index 0.
  const std::vector<std::size_t> &shots() const;

  /// Takes the traces of next(), one for each of shots(). Only the first rank needs their values.
  void add(std::vector<Traces> traces);

  /// Says that next(), which is not the first run, cannot be set up, as when it is past a limit of
  /// size. The result is then the best so far.
  void skip(const std::string &reason);

  std::size_t n_runs() const;
  /// The traces of a run, as they were given to add().
  const std::vector<Traces> &traces(std::size_t run) const;

  /// What was measured. Call it only once next() is null.
  const Measurement<dim> &result() const;

  /// Makes the runs that are left, and keeps their traces on every rank.
  const Measurement<dim> &finish(const Progress &progress = {});

private:
  class Implementation;
  std::unique_ptr<Implementation> self;
};

} // namespace tetwave
