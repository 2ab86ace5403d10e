#include "app/advise/advice.h"
#include "base/errors.h"
#include "base/parallel.h"
#include "dispersion/resolution.h"
#include "physics/penalty.h"
#include "simulation/planning/misfit_model.h"
#include "simulation/setup/footprint.h"
#include "simulation/setup_equation.h"
#include "waves/propagator.h"

namespace tetwave::app {

using namespace internal;

NeededResolution::NeededResolution(const Question &question, const Method<3> &method,
                                   const Material<3> &material, double step_fraction) {
  AnalysisOptions options;
  options.matching = ModeMatching::overlap;
  options.step_fraction = step_fraction;
  options.n_threads = question.n_threads;
  const DispersionAnalysis<3> analysis(method, material, PeriodicCell<3>(), options);
  unit_step = analysis.stable_step() / PeriodicCell<3>().element_size();

  // Both shares of their tolerances, raised so that they fall at the same rate.
  const unsigned order = 2 * method.degree();
  const auto shares = [&] {
    return std::pair{errors.e_disp / question.dispersion,
                     question.eigenvector > 0 ? std::pow(errors.e_vec / question.eigenvector,
                                                         order / (method.degree() + 1.0))
                                              : 0};
  };
  const auto excess = [&](double resolution) {
    errors = analysis.worst_errors(resolution);
    return std::max(shares().first, shares().second);
  };
  const double coarsest = 1.1 * analysis.mixing_resolution();
  const double guess = std::max(coarsest, std::pow(3 / question.dispersion, 1.0 / order));
  constexpr double aim = 0.98; // the root is found only roughly
  elements_per_wavelength = solve_for_resolution(excess, aim, order, guess, coarsest,
                                                 DispersionAnalysis<3>::max_resolution);
  if (!std::isfinite(elements_per_wavelength))
    reject("the tolerances need more than {} elements per wavelength",
           DispersionAnalysis<3>::max_resolution);
  excess(elements_per_wavelength);
  limited_by = shares().first >= shares().second ? "dispersion" : "eigenvector";
  if (elements_per_wavelength == coarsest)
    limited_by = "mode mixing";
}

double estimated_misfit(const Question &question, const Method<3> &method,
                        const Material<3> &material, double elements_per_wavelength) {
  const Paths paths(material, question.frequency, question.duration);
  return MisfitModel(method, paths).misfit({elements_per_wavelength}, false, {});
}

Speed::Speed(const Method<3> &method, const Material<3> &material, double n_cells,
             unsigned n_threads) {
  const auto seconds_of = [](const auto &work) {
    const double start = wall_seconds();
    work();
    return wall_seconds() - start;
  };
  // The two penalties share a kernel; the costly set-up of the sharp one is timed apart.
  SimulationSetup<3> setup;
  setup.method =
      method.is_mass_lumped() ? method : Method<3>(method.degree(), Penalty::inscribed_sphere);
  setup.materials = {material};
  setup.n_threads = n_threads;
  const double sample =
      std::min({n_cells, 60000.0, 5e5 / (unknowns_per_cell(method) * material.n_components())});
  const unsigned n = std::max(2U, static_cast<unsigned>(std::cbrt(sample / 6)));

  std::optional<Equation> equation;
  std::unique_ptr<Propagator> propagator;
  const double to_make = seconds_of([&] {
    const auto mesh = SimulationMesh<3>::box({0, 0, 0}, {1, 1, 1}, {n, n, n}, {}, MPI_COMM_SELF);
    StepRequest request;
    request.largest_eigenvalue = 1; // the field stays at rest, so any will do
    propagator =
        Propagator::make(equation.emplace(equation_of({mesh.shared_data(), {}}, setup)), request);
  });
  const Model &model = propagator->model;
  propagator->start(1);
  std::vector<double> times;
  for (double total = 0; total < 0.1 || times.size() < 5; total += times.back())
    times.push_back(seconds_of([&] { propagator->advance(); }));
  std::sort(times.begin(), times.end());
  per_step = times[times.size() / 2] / model.part.n_global;

  constexpr double applications_for_the_step = 80;
  this->setup =
      to_make / model.part.n_global + applications_for_the_step * per_step / method.degree();
  if (!method.is_mass_lumped()) {
    const PenaltyRule rule(method);
    constexpr unsigned n_trials = 24;
    const auto compute_penalties = [&] {
      for (unsigned cell = 0; cell < n_trials; ++cell)
        rule.on_cell(model.part.cell(cell), {material, {}});
    };
    this->setup += seconds_of(compute_penalties) / (n_trials * model.n_threads);
  }
}

} // namespace tetwave::app
