#include <tetwave/studies/gradient.h>

#include "base/bytes.h"
#include "base/parallel.h"
#include "base/rank_groups.h"
#include "inversion/entry_slopes.h"
#include "inversion/requirements.h"
#include "simulation/assessment.h"
#include "simulation/boundaries/boundary_map.h"
#include "simulation/checkpoints/plan.h"
#include "simulation/setup/footprint.h"
#include "simulation/setup/survey.h"
#include "simulation/setup_equation.h"
#include "studies/case_data.h"
#include <numeric>

namespace tetwave {

using namespace internal;

namespace {

void require_differentiable(const MeshPart &part, const SimulationSetup<3> &setup) {
  const auto refuse_if = [](bool is_asked, const char *what) {
    if (is_asked)
      reject("a gradient takes no {}", what);
  };
  const Boundaries &boundaries = setup.boundaries;
  refuse_if(!setup.method.is_mass_lumped(), "SIPDG; take a mass-lumped Method");
  refuse_if(setup.time.local_steps, "local steps; set Time/Local steps = false");
  refuse_if(setup.time.correct_traces,
            "corrected traces; set Time/Correct traces = false, and perhaps Time/Order = 4");
  refuse_if(setup.material_samples > 0, "averaged materials; set Solver/Material samples = 0");
  refuse_if(setup.operator_kind == OperatorKind::assembled,
            "assembled operator; take Solver/Operator = matrix-free");
  refuse_if(any_of_ranks(part.comm, !part.bends.empty()), "curved cells; set Mesh/Curved = false");
  refuse_if(boundaries.others == Boundary::sponge ||
                std::any_of(boundaries.by_tag.begin(), boundaries.by_tag.end(),
                            [](const auto &entry) { return entry.second == Boundary::sponge; }),
            "sponge; take a pml, or absorbing faces");
  refuse_if(has_plane_wave(setup.sources), "plane wave");
  refuse_if(has_given_fields(setup), "initial conditions or other given fields");
  require_sources_and_receivers(setup);
}

/// The mesh on the ranks of one group.
std::shared_ptr<const MeshPart> mesh_of_group(const SimulationMesh<3> &mesh,
                                              const RankGroups &groups) {
  if (groups.count == 1)
    return mesh.shared_data();
  std::string bytes;
  pack_mesh(mesh.data(), bytes);
  broadcast(mesh.data().comm, bytes);
  std::string_view rest = bytes;
  return std::make_shared<const MeshPart>(unpack_mesh(rest, groups.comm));
}

std::vector<std::vector<std::size_t>> shots_of(const Discretization<3> &problem) {
  std::vector<std::size_t> all(problem.setup.sources.size());
  std::iota(all.begin(), all.end(), 0);
  for (const std::vector<std::size_t> &shot : problem.shots)
    if (shot.empty() || *std::max_element(shot.begin(), shot.end()) >= all.size())
      reject("each shot needs the indices of some of the {} sources", all.size());
  return problem.shots.empty() ? std::vector<std::vector<std::size_t>>{all} : problem.shots;
}

int group_count(const ObjectiveSettings &settings, std::size_t n_shots, MPI_Comm comm) {
  if (!(settings.memory >= 0) || !(settings.headroom >= 1 && settings.headroom <= 100) ||
      static_cast<int>(settings.n_groups) > n_ranks(comm))
    reject("a gradient needs memory that is not negative, a headroom from 1 to 100, and no more "
           "groups than the {} ranks",
           n_ranks(comm));
  return static_cast<int>(
      std::min<std::size_t>(settings.n_groups > 0 ? settings.n_groups : n_ranks(comm), n_shots));
}

/// The source gradients of all groups, on every rank. Each is given by one.
std::vector<SourceGradient<3>> gathered_sources(const std::vector<SourceGradient<3>> &own,
                                                std::size_t n_steps, MPI_Comm comm) {
  std::vector<double> numbers;
  for (const SourceGradient<3> &source : own) {
    numbers.insert(numbers.end(), {static_cast<double>(source.shot),
                                   static_cast<double>(source.source), source.by_amplitude});
    for (const Coordinates<3> &row : source.by_moment)
      numbers.insert(numbers.end(), row.begin(), row.end());
    numbers.insert(numbers.end(), source.by_wavelet.begin(), source.by_wavelet.end());
  }
  numbers = gather_all(comm, numbers);
  std::vector<SourceGradient<3>> all;
  for (const double *next = numbers.data(); next < numbers.data() + numbers.size();
       next += 13 + n_steps) {
    const auto row = [&](Index k) { return to_coordinates(Vec3(next + 3 * k)); };
    all.push_back({static_cast<std::size_t>(next[0]),
                   static_cast<std::size_t>(next[1]),
                   next[2],
                   {row(1), row(2), row(3)},
                   {next + 12, next + 13 + n_steps}});
  }
  std::stable_sort(all.begin(), all.end(),
                   [](const auto &a, const auto &b) { return a.shot < b.shot; });
  return all;
}

} // namespace

namespace internal {

class ObjectiveInSpace {
public:
  ObjectiveInSpace(const Discretization<3> &problem, ModelBasis<3> given, MisfitFunction misfit,
                   const ObjectiveSettings &settings)
      : setup(checked_setup(problem.setup)), plan{setup, {}, 0, settings},
        comm(problem.mesh.data().comm), shots(shots_of(problem)),
        groups(comm, group_count(settings, shots.size(), comm)), basis(std::move(given)),
        judge(std::move(misfit)) {
    require_differentiable(problem.mesh.data(), setup);
    const SerialBlas serial;
    collectively(comm, [&] { setup.materials = materials_at(setup, basis, basis.values); });
    own_materials = problem.setup.materials;
    setup.time.step_fraction /= settings.headroom;
    setup.n_threads = setup.n_threads == 0 && n_ranks(comm) > 1 ? 1 : setup.n_threads;
    if (settings.memory == 0)
      plan.settings.memory = -max_over(comm, -physical_memory() / 4 / n_ranks_on_node(comm));
    const std::shared_ptr<const MeshPart> part = mesh_of_group(problem.mesh, groups);
    in_groups([&] { freeze(part); });
    if (const double longest = max_over(comm, plan.scheme.step);
        any_of_ranks(comm, plan.scheme.step < longest)) {
      plan.scheme.step = -max_over(comm, -plan.scheme.step); // round-off has told the groups apart
      plan.n_steps = static_cast<std::uint64_t>(max_over(comm, static_cast<double>(plan.n_steps)));
    }
  }

  Gradient<3> evaluate(const std::vector<double> &values, bool with_gradient) {
    Gradient<3> found;
    found.shot_misfits.resize(shots.size());
    for (std::vector<double> *list : {&found.by_entry, &found.illumination, &found.volumes})
      list->resize(with_gradient ? basis.values.size() : 0);
    with_solver(values,
                [&](const Equation &equation, const SimulationSetup<3> &moved, ShotSolver &solver) {
                  for (std::size_t shot = groups.index; shot < shots.size(); shot += groups.count) {
                    const auto judge_shot = [&](const Traces &traces) {
                      return judged(shot, traces, found.shot_misfits[shot]);
                    };
                    if (with_gradient)
                      for (SourceGradient<3> &own : solver.add_shot(sources_of(shot), judge_shot))
                        found.sources.push_back({shot, shots[shot][own.source], own.by_amplitude,
                                                 own.by_moment, std::move(own.by_wavelet)});
                    else
                      judge_shot(solver.traces(sources_of(shot)));
                    if (const Progress &progress = plan.settings.progress)
                      collectively(groups.comm, [&] {
                        progress("shots", std::min(static_cast<double>(shot + groups.count) /
                                                       static_cast<double>(shots.size()),
                                                   1.0));
                      });
                  }
                  found.n_passes = solver.n_passes;
                  if (with_gradient)
                    collectively(groups.comm, [&] {
                      add_entry_slopes(equation, moved.materials, basis, solver, found);
                    });
                });
    for (std::vector<double> *list :
         {&found.shot_misfits, &found.by_entry, &found.illumination, &found.volumes})
      sum_over(comm, *list);
    for (std::size_t k = 0; k < found.volumes.size(); ++k) {
      found.illumination[k] /= std::max(found.volumes[k], 1e-300);
      found.volumes[k] /= groups.count;
    }
    found.misfit = std::accumulate(found.shot_misfits.begin(), found.shot_misfits.end(), 0.0);
    found.sources = gathered_sources(rank_in(groups.comm) == 0 ? found.sources
                                                               : std::vector<SourceGradient<3>>(),
                                     plan.n_steps, comm);
    if (!Eigen::Map<const RealVector>(found.by_entry.data(), length(found.by_entry)).allFinite())
      reject("the gradient is not finite; take double precision, or other units");
    return found;
  }

  Traces traces(const std::vector<double> &values, std::size_t shot) {
    if (shot >= shots.size())
      reject("there is no shot with the index {}", shot);
    Traces found;
    with_solver(values, [&](const Equation &, const SimulationSetup<3> &, ShotSolver &solver) {
      found = solver.traces(sources_of(shot));
    });
    return found;
  }

  /// With the materials of the basis's own values.
  SimulationSetup<3> setup;
  ShotSolver::Plan plan;
  double stable_step = 0;
  Warnings warnings;

private:
  /// An error in one group is thrown on all ranks.
  void in_groups(const std::function<void()> &work) const {
    groups.count > 1 ? collectively(comm, work) : work();
  }

  void freeze(const std::shared_ptr<const MeshPart> &part) {
    warnings = part->warnings;
    setup = with_safe_precision(*part, setup, warnings);
    mesh = with_layer(part, pml_faces(*part, setup), setup);
    const Run run(mesh, setup, {});
    plan.scheme = run.propagator->scheme();
    plan.n_steps = run.n_steps;
    stable_step = run.propagator->stable_step();
    warnings = assess_run(*part, run, warnings).warnings;
    if (const LaxWendroff &series = run.propagator->series; plan.settings.headroom > 1)
      plan.scheme.dashpot = DampingLadder(series, series.stability_constant());
    if (run.propagator->damping.matrix.is_on && plan.scheme.dashpot.restraint > 0)
      reject("a gradient takes absorbing faces only up to Time/Order = 6");
  }

  template <typename Work>
  void with_solver(const std::vector<double> &values, const Work &work) {
    const SerialBlas serial;
    SimulationSetup<3> moved = setup;
    moved.materials = own_materials;
    collectively(comm, [&] { moved.materials = materials_at(moved, basis, values); });
    in_groups([&] {
      const Equation equation =
          equation_of(mesh, moved, [&](const Mechanisms &) { return plan.scheme.mechanisms; });
      work(equation, moved, *ShotSolver::make(equation, plan));
    });
  }

  std::vector<Source<3>> sources_of(std::size_t shot) const {
    std::vector<Source<3>> own;
    for (const std::size_t index : shots[shot])
      own.emplace_back(setup.sources[index]).name = describe_source(setup.sources, index);
    return own;
  }

  /// The first rank of the group finds the misfit, and all get its slopes.
  std::vector<double> judged(std::size_t shot, const Traces &traces, double &misfit) const {
    std::string bytes;
    on_first_rank(groups.comm, [&] {
      const ShotMisfit own = judge(shot, traces);
      if (own.slopes.size() != traces.values.size() || !std::isfinite(own.value) ||
          !Eigen::Map<const RealVector>(own.slopes.data(), length(own.slopes)).allFinite())
        reject("the misfit of shot {} must be finite, with a finite slope for each value of its "
               "traces",
               shot + 1);
      misfit = own.value;
      bytes = bytes_of(own.slopes);
    });
    broadcast(groups.comm, bytes);
    return from_bytes<double>(bytes);
  }

  MPI_Comm comm;
  const std::vector<std::vector<std::size_t>> shots;
  const RankGroups groups;
  const ModelBasis<3> basis;
  const MisfitFunction judge;
  /// As they were given.
  std::vector<MaterialRegion<3>> own_materials;
  LayeredMesh mesh;
};

} // namespace internal

template <int dim>
class Objective<dim>::Implementation : public ObjectiveInSpace {
public:
  using ObjectiveInSpace::ObjectiveInSpace;
};

template <int dim>
Objective<dim>::Objective(const Discretization<dim> &problem, const ModelBasis<dim> &basis,
                          MisfitFunction misfit, const ObjectiveSettings &settings)
    : self(std::make_unique<Implementation>(with_dimension<3>(problem), with_dimension<3>(basis),
                                            std::move(misfit), settings)) {}

template <int dim>
Objective<dim>::Objective(Objective &&) noexcept = default;
template <int dim>
Objective<dim> &Objective<dim>::operator=(Objective &&) noexcept = default;
template <int dim>
Objective<dim>::~Objective() = default;

template <int dim>
double Objective<dim>::misfit(const std::vector<double> &values) {
  return self->evaluate(values, false).misfit;
}

template <int dim>
Gradient<dim> Objective<dim>::gradient(const std::vector<double> &values) {
  Gradient<3> found = self->evaluate(values, true);
  Gradient<dim> result{found.misfit,
                       std::move(found.shot_misfits),
                       std::move(found.by_entry),
                       std::move(found.illumination),
                       std::move(found.volumes),
                       {},
                       found.n_passes};
  for (SourceGradient<3> &source : found.sources) {
    SourceGradient<dim> &own = result.sources.emplace_back(SourceGradient<dim>{
        source.shot, source.source, source.by_amplitude, {}, std::move(source.by_wavelet)});
    for (std::size_t a = 0; a < dim; ++a)
      own.by_moment[a] = with_dimension<dim>(source.by_moment[a]);
  }
  return result;
}

template <int dim>
Traces Objective<dim>::traces(const std::vector<double> &values, std::size_t shot) {
  return self->traces(values, shot);
}

template <int dim>
double Objective<dim>::step() const {
  return self->plan.scheme.step;
}

template <int dim>
std::uint64_t Objective<dim>::n_steps() const {
  return self->plan.n_steps;
}

template <int dim>
double Objective<dim>::speed_limit() const {
  return self->stable_step / step();
}

template <int dim>
Warnings Objective<dim>::warnings() const {
  return self->warnings;
}

template class Objective<2>;
template class Objective<3>;

} // namespace tetwave
