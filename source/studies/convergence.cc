#include <tetwave/studies/convergence.h>

#include "base/bytes.h"
#include "base/errors.h"
#include "dispersion/error_law.h"
#include "simulation/setup/regions.h"
#include "studies/case_data.h"

namespace tetwave {
using namespace internal;

namespace {

/// The middles of at most about 2000 cells, on every rank. Collective.
std::vector<Coordinates<3>> middles_of(const MeshPart &part) {
  std::vector<double> numbers;
  for (std::size_t cell = 0; cell < part.n_owned; ++cell)
    if (part.global_cells[cell] % (part.n_global / 2000 + 1) == 0)
      for (const double x : Vec3(part.map(cell).point(cell_middle(part.dim))))
        numbers.push_back(x);
  return from_bytes<Coordinates<3>>(bytes_of(gather_all(part.comm, numbers)));
}

/// Collective.
double volume_of(const MeshPart &part) {
  double volume = 0;
  for (std::size_t cell = 0; cell < part.n_owned; ++cell)
    volume += part.cell(cell).volume();
  return sum_over(part.comm, volume);
}

/// The L2 error of a plane wave that has the field's mean frequency, in the material of the first
/// cell, on the ideal lattice, and with exact steps. Collective.
std::optional<double> predicted_l2_error(const Discretization<3> &made,
                                         const Simulation<3> &simulation, double cell_size) {
  const MeshPart &part = made.mesh.data();
  const Medium medium = medium_of_regions(part, made.setup.materials);
  const Material<3> material = medium.at(0);
  const auto [slow, fast] = rough_speeds(material);
  const std::vector<double> first = gather_all(part.comm, {material.inertia(), slow, fast});
  const double norm = simulation.l2_distance({});
  const double omega = simulation.energy_distance({}) / (norm * std::sqrt(first[0]));
  if (!(omega > 0) || !std::isfinite(omega))
    return std::nullopt;
  const WaveErrors errors = ErrorLaw(made.setup.method, medium.n_components())
                                .at(2 * pi * first[1] / (omega * cell_size), first[2] / first[1]);
  return norm * std::hypot(errors.e_vec, omega * simulation.time() * errors.e_disp);
}

class StudyRunner {
public:
  StudyRunner(const Case<3> &problem, const Resolution<3> &first, const Study<3> &study,
              const Progress &progress)
      : problem(problem), first(first), study(study), progress(progress) {}

  StudyRun make(std::size_t method, unsigned level) {
    const Discretization<3> made = problem.discretize(resolution_of(method, level));
    const MeshPart &part = made.mesh.data();
    const double start = wall_seconds();
    Simulation<3> simulation(made.mesh, made.setup, progress);
    run_to_end(simulation, progress);
    StudyRun run{method,
                 level,
                 made.mesh.n_cells(),
                 simulation.n_unknowns(),
                 simulation.n_steps(),
                 side_of(volume_of(part) / part.n_global, part.dim),
                 simulation.step()};
    run.traces = simulation.traces();
    run.seconds = max_over(part.comm, wall_seconds() - start);
    run.warnings = simulation.warnings();
    for (const Warning &warning : simulation.warnings_of_run())
      run.warnings.push_back(warning);

    if (study.exact_solution) {
      const FieldFunction<3> exact = [&](const Coordinates<3> &x) {
        return study.exact_solution(x, simulation.time());
      };
      run.error = simulation.l2_distance(exact);
      run.energy_error = simulation.energy_distance(exact);
      if (!study.is_in_time)
        run.predicted_error = predicted_l2_error(made, simulation, run.cell_size);
      return run;
    }
    if (made.setup.receivers.empty()) {
      if (points.empty())
        points = middles_of(problem.discretize(first).mesh.data());
      run.traces = {{simulation.time()}, simulation.field_at(points)};
    }
    for (const PredictedError &error : simulation.predicted_errors())
      run.predicted_error = std::max(run.predicted_error.value_or(0), error.misfit);
    return run;
  }

  /// Gives the runs their errors and orders.
  void compare(std::vector<StudyRun> &runs) const {
    std::size_t best = 0;
    for (std::size_t k = 0; k < study.methods.size(); ++k)
      best = study.methods[k].degree() > study.methods[best].degree() ? k : best;
    for (std::size_t k = 0; k < runs.size(); ++k) {
      StudyRun &run = runs[k];
      const StudyRun &truth =
          runs[((study.is_in_time ? run.method : best) + 1) * study.n_levels - 1];
      if (!study.exact_solution)
        run.error =
            study.misfit_of ? study.misfit_of(run.traces) : distance(run.traces, truth.traces);
      if (run.level == 0)
        continue;
      const StudyRun &before = runs[k - 1];
      const double ratio =
          study.is_in_time ? before.step / run.step : before.cell_size / run.cell_size;
      const auto order = [&](double coarse, double fine) {
        return coarse > 0 && fine > 0 && ratio > 1.01
                   ? std::optional(std::log(coarse / fine) / std::log(ratio))
                   : std::nullopt;
      };
      run.order = order(before.error, run.error);
      run.energy_order = order(before.energy_error.value_or(0), run.energy_error.value_or(0));
    }
  }

private:
  Resolution<3> resolution_of(std::size_t method, unsigned level) const {
    const double factor = std::pow(study.ratio, level);
    Resolution<3> resolution = first;
    resolution.method = study.methods[method];
    resolution.time.step /= factor;
    if (study.is_in_time)
      resolution.time.step_fraction /= factor;
    else
      resolution.refinement *= factor;
    return resolution;
  }

  double distance(const Traces &traces, const Traces &truth) const {
    if (problem.setup().receivers.empty()) {
      const Eigen::Map<const RealVector> own(traces.values.data(), length(traces.values));
      const Eigen::Map<const RealVector> other(truth.values.data(), length(truth.values));
      return other.isZero(0) ? own.norm() : (own - other).norm() / other.norm();
    }
    double worst = 0;
    for (const Misfit &misfit : misfits(problem, traces, truth))
      worst = std::max(worst, misfit.relative_l2.value_or(0));
    return worst;
  }

  const Case<3> &problem;
  const Resolution<3> &first;
  const Study<3> &study;
  const Progress &progress;
  /// At which fields are compared.
  std::vector<Coordinates<3>> points;
};

void require_sound(const Study<3> &study, const CaseData &problem, const Resolution<3> &first) {
  if (study.n_levels < 1 || study.n_levels > 12)
    reject("Study/Levels must be from 1 to 12, but is {}", study.n_levels);
  if (!(study.ratio >= 1.1 && study.ratio <= 8))
    reject("Study/Ratio must be from 1.1 to 8, but is {}", study.ratio);
  if (study.is_in_time)
    return;
  if (problem.mesh && study.ratio != std::round(study.ratio))
    reject("Study/Ratio: a given mesh takes only whole numbers, but not {}", study.ratio);
  if (const double last = first.refinement * std::pow(study.ratio, study.n_levels - 1); last > 64)
    reject("Study/Levels: the last would have cells {:g} times smaller, and the limit is 64", last);
}

} // namespace

template <int dim>
std::vector<StudyRun> converge(const Case<dim> &problem, const Resolution<dim> &resolution,
                               const Study<dim> &study, const Progress &progress) {
  const SerialBlas serial;
  const Case<3> own_problem(problem.data());
  const Resolution<3> first = with_dimension<3>(resolution);
  const Study<3> own{study.methods.empty() ? std::vector{first.method}
                                           : with_dimension<3>(study.methods),
                     study.n_levels,
                     study.ratio,
                     study.is_in_time,
                     function_with_dimension<3, dim, FieldInTime<3>>(study.exact_solution),
                     study.misfit_of};
  require_sound(own, problem.data(), first);
  StudyRunner runner(own_problem, first, own, progress);
  std::vector<StudyRun> runs(own.methods.size() * own.n_levels);
  // The cheap runs come first, so that a study that is stopped has the most to show.
  for (unsigned level = 0; level < own.n_levels; ++level)
    for (std::size_t method = 0; method < own.methods.size(); ++method) {
      const auto earlier = std::find_if(
          study.earlier_runs.begin(), study.earlier_runs.end(),
          [&](const StudyRun &run) { return run.method == method && run.level == level; });
      StudyRun &run = runs[method * own.n_levels + level];
      if (earlier != study.earlier_runs.end()) {
        run = *earlier;
        continue;
      }
      run = in_context(fmt::format("{} at level {}", own.methods[method].name(), level + 1),
                       [&] { return runner.make(method, level); });
      if (study.after_each)
        study.after_each(run);
    }
  runner.compare(runs);
  return runs;
}

template std::vector<StudyRun> converge(const Case<2> &, const Resolution<2> &, const Study<2> &,
                                        const Progress &);
template std::vector<StudyRun> converge(const Case<3> &, const Resolution<3> &, const Study<3> &,
                                        const Progress &);

} // namespace tetwave
