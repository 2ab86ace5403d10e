#pragma once

/// \file
/// Convergence studies: several methods on finer and finer meshes, or with shorter and shorter
/// steps.

#include <tetwave/studies/case.h>

namespace tetwave {

/// One run of a study.
struct StudyRun {
  /// The index in Study::methods, and the level from 0.
  std::size_t method = 0;
  unsigned level = 0;
  std::uint64_t cells = 0;
  std::uint64_t unknowns = 0;
  std::uint64_t steps = 0;
  /// The side of a cube or square with the mean volume of a cell.
  double cell_size = 0;
  double step = 0;
  /// With the set-up, but without the mesh and the errors.
  double seconds = 0;

  /// With an exact solution, the L2 norm of the error at the end time. Else the relative misfit of
  /// the worst receiver, or without receivers that of the field at the end time.
  double error = 0;
  /// The order of that error since the level before, by the cells' size or by the step.
  std::optional<double> order = {};
  /// With an exact solution: as Simulation::energy_distance(), and its order.
  std::optional<double> energy_error = {};
  std::optional<double> energy_order = {};
  /// What the dispersion analysis expects of `error`, far from boundaries; only a guide.
  std::optional<double> predicted_error = {};

  /// On every rank. Without receivers or an exact solution, its one row has the field at some
  /// points.
  Traces traces = {};
  Warnings warnings = {};
};

/// What converge() is to run, and to compare with.
template <int dim>
struct Study {
  /// Empty means that of the Resolution.
  std::vector<Method<dim>> methods = {};
  /// From 1 to 12.
  unsigned n_levels = 3;
  /// How many times finer each level is than the one before, from 1.1 to 8. A given mesh takes
  /// only whole numbers.
  double ratio = 2;
  /// Whether the mesh stays, and only the step gets shorter.
  bool is_in_time = false;

  /// The first of these two that is given is the truth. Without either it is the most accurate run:
  /// the last of the highest degree, or in time each method's own last.
  FieldInTime<dim> exact_solution = {};
  std::function<double(const Traces &)> misfit_of = {};

  /// Runs of an earlier call, which are not made again.
  std::vector<StudyRun> earlier_runs = {};
  /// It is told of each new run, whose orders are not yet known.
  std::function<void(const StudyRun &)> after_each = {};
};

/// Makes the runs of a study, by method and then level, with all sources together. The first level
/// has the given resolution. Collective.
///
/// @code
/// tetwave::Study<2> study{{"ML2n7", "ML3n12"}};
/// study.exact_solution = exact;
/// for (const tetwave::StudyRun &run : tetwave::converge(problem, tetwave::Resolution<2>(setup),
/// study))
///   std::cout << run.error << ' ' << run.order.value_or(0) << '\n';
/// @endcode
template <int dim>
std::vector<StudyRun> converge(const Case<dim> &problem, const Resolution<dim> &resolution,
                               const Study<dim> &study, const Progress &progress = {});

} // namespace tetwave
