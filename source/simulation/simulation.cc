#include <tetwave/simulation/simulation.h>

#include "base/errors.h"
#include "base/parallel.h"
#include "simulation/checkpoints/plan.h"

#include "simulation/assessment.h"
#include "simulation/legacy/layer_1_4.h"
#include "simulation/output/sampler.h"
#include "simulation/output/snapshot.h"
#include "simulation/run.h"
#include "simulation/setup/quality.h"
#include "simulation/setup/regions.h"
#include "simulation/setup/survey.h"
#include "space/energy_norm.h"

namespace tetwave {

using namespace internal;

template <int dim>
struct Simulation<dim>::Implementation {
  Implementation(const SimulationMesh<3> &mesh, const SimulationSetup<3> &given,
                 const Progress &progress)
      : first_warnings(mesh.warnings()),
        setup(with_safe_precision(mesh.data(), checked_setup(given), first_warnings)),
        given_mesh(mesh), layer_faces(pml_faces(mesh.data(), setup)),
        run(std::make_shared<Run>(with_layer(mesh.shared_data(), layer_faces, setup), setup,
                                  progress)) {}

  const Assessment &assess() {
    if (!assessment)
      assessment = assess_run(given_mesh.data(), *run, first_warnings);
    return *assessment;
  }

  /// What the user has asked of the scheme, by what a difference would mean. A stored scheme
  /// serves only the same requests.
  Json requests() const {
    const MeshPart &part = given_mesh.data();
    double faces = 0;
    for (const std::uint32_t side : layer_faces)
      faces += 1 + (4.0 * part.global_cells[side / 4] + side % 4);
    faces = sum_over(part.comm, faces);
    return {{"method", setup.method.name()},
            {"PML reflection", faces > 0 ? setup.boundaries.pml_reflection : 0},
            {"use of local steps", setup.time.local_steps},
            {"attenuation or perfectly matched layer",
             {faces, faces > 0 ? setup.boundaries.pml_refinement : 0,
              run->equation.attenuation.is_on() ? setup.attenuation.error : 0}}};
  }

  /// Whether the checkpoint has a layer, mechanisms or local steps other than this release's.
  bool has_another_plan(const Json &header) const {
    const Json own = scheme_as_json(run->propagator->scheme());
    const std::array names{"layer", "levels", "mechanisms of solids", "mechanisms of fluids"};
    return !are_alike(header.at("mesh with layer"), mesh_fingerprint(run->model.part)) ||
           std::any_of(names.begin(), names.end(),
                       [&](const char *name) { return header.at("scheme").at(name) != own[name]; });
  }

  void resume(const std::filesystem::path &path) {
    MPI_Comm comm = given_mesh.data().comm;
    CheckpointFile file(path, comm);
    std::shared_ptr<Run> resumed = run;
    if (const Json &header = file.header; header.at("format") != 1) {
      if (!are_alike(header.at("given mesh"), mesh_fingerprint(given_mesh.data())))
        reject("the checkpoint is of a run with another mesh");
      const Json own = requests();
      for (const auto &request : own.items())
        if (header.at("requests").value(request.key(), Json(0)) != request.value())
          reject("the checkpoint is of a run with another {}", request.key());
      if (has_another_plan(header)) {
        const std::string bytes = file.meshes();
        std::string_view rest = bytes;
        const Scheme scheme = scheme_from_json(header.at("scheme"));
        LayeredMesh layered{given_mesh.shared_data(), scheme.layer};
        for (unsigned k = 0; k < 2 && scheme.layer.is_on(); ++k) // the given mesh comes first
          layered.part = std::make_shared<const MeshPart>(unpack_mesh(rest, comm));
        const SerialBlas serial;
        resumed = std::make_shared<Run>(layered, setup, Progress(), &scheme);
      }
    } else if (run->equation.layer.is_on()) {
      const SerialBlas serial;
      resumed = std::make_shared<Run>(
          with_layer(given_mesh.shared_data(), layer_faces, setup, side_as_in_release_1_4), setup,
          Progress());
    }
    if (resumed != run && !run->is_silenced.empty())
      resumed->begin_shot(run->is_silenced);
    const double step_before = run->step();
    resumed->resume(file);
    if (resumed != run || run->step() != step_before)
      assessment.reset();
    if (resumed != run) {
      run = resumed;
      n_unknowns = run->model.n_unknowns();
      meshes.reset();
    }
  }

  void save(const std::filesystem::path &file, const std::map<std::string, std::string> &labels) {
    // As pairs, because the parser of headers refuses keys that differ only in case.
    Json pairs = Json::array();
    for (const auto &[name, text] : labels)
      pairs.push_back(Json::array({name, text}));
    if (!meshes) {
      pack_mesh(given_mesh.data(), meshes.emplace());
      if (run->equation.layer.is_on())
        pack_mesh(run->model.part, *meshes);
    }
    run->save(file,
              {{"given mesh", mesh_fingerprint(given_mesh.data())},
               {"mesh with layer", mesh_fingerprint(run->model.part)},
               {"requests", requests()},
               {"labels", pairs}},
              *meshes);
  }

  /// The warnings of the mesh and the precision.
  Warnings first_warnings;
  const SimulationSetup<3> setup;
  const SimulationMesh<3> given_mesh;
  const Sides layer_faces;
  /// A checkpoint may replace it.
  std::shared_ptr<Run> run;
  std::uint64_t n_unknowns = run->model.n_unknowns();
  std::optional<Assessment> assessment;
  /// For checkpoints, on the first rank.
  std::optional<std::string> meshes;
};

template <int dim>
Simulation<dim>::Simulation(const SimulationMesh<dim> &mesh, const SimulationSetup<dim> &setup,
                            const Progress &progress) {
  const SerialBlas serial;
  self =
      std::make_unique<Implementation>(with_dimension<3>(mesh), with_dimension<3>(setup), progress);
}

template <int dim>
Simulation<dim>::Simulation(Simulation &&) noexcept = default;

template <int dim>
Simulation<dim> &Simulation<dim>::operator=(Simulation &&) noexcept = default;

template <int dim>
Simulation<dim>::~Simulation() = default;

template <int dim>
unsigned Simulation<dim>::n_components() const {
  return self->run->model.n_components;
}

template <int dim>
std::uint64_t Simulation<dim>::n_unknowns() const {
  return self->n_unknowns;
}

template <int dim>
Precision Simulation<dim>::precision() const {
  return self->setup.precision;
}

template <int dim>
double Simulation<dim>::step() const {
  return self->run->step();
}

template <int dim>
double Simulation<dim>::stable_step() const {
  return self->run->propagator->stable_step();
}

template <int dim>
const std::vector<std::uint64_t> &Simulation<dim>::local_step_levels() const {
  return self->run->propagator->local_cell_counts;
}

template <int dim>
std::uint64_t Simulation<dim>::n_steps() const {
  return self->run->n_steps;
}

template <int dim>
std::uint64_t Simulation<dim>::n_steps_done() const {
  return self->run->n_steps_done();
}

template <int dim>
double Simulation<dim>::time() const {
  return self->run->time();
}

template <int dim>
void Simulation<dim>::advance(std::uint64_t count) {
  for (; count > 0 && n_steps_done() < n_steps(); --count)
    self->run->advance();
}

template <int dim>
void Simulation<dim>::begin_shot(const std::vector<std::size_t> &sources) {
  if (has_given_fields(self->setup))
    reject("shots start from rest, and so take no initial conditions or other given fields");
  std::vector<bool> others(self->setup.sources.size(), true);
  for (const std::size_t k : sources) {
    if (k >= others.size())
      reject("there is no source with the index {}", k);
    others[k] = false;
  }
  self->run->begin_shot(others);
}

template <int dim>
std::function<std::vector<double>()>
Simulation<dim>::sampler(const std::vector<Coordinates<dim>> &points) const {
  const std::vector<Coordinates<3>> in_space = with_dimension<3>(points);
  return [&run = self->run, in_space, sampled = std::weak_ptr(self->run),
          sample = make_sampler(*self->run->propagator, in_space)]() mutable {
    if (sampled.expired()) {
      sampled = run;
      sample = make_sampler(*run->propagator, in_space);
    }
    return sample();
  };
}

template <int dim>
std::vector<double> Simulation<dim>::field_at(const std::vector<Coordinates<dim>> &points) const {
  Field copy;
  return values_at_points(self->run->model, self->run->propagator->current(copy),
                          with_dimension<3>(points));
}

template <int dim>
std::vector<double>
Simulation<dim>::velocity_at(const std::vector<Coordinates<dim>> &points) const {
  return values_at_points(self->run->model, self->run->propagator->velocity(),
                          with_dimension<3>(points));
}

template <int dim>
Traces Simulation<dim>::traces() const {
  return self->run->traces(std::nullopt);
}

template <int dim>
Traces Simulation<dim>::traces(int rank) const {
  if (rank < 0 || rank >= n_ranks(self->run->model.part.comm))
    reject("there is no rank {}", rank);
  return self->run->traces(rank);
}

template <int dim>
Warnings Simulation<dim>::warnings() const {
  return self->assess().warnings;
}

template <int dim>
Warnings Simulation<dim>::warnings_of_run() const {
  return self->run->equation.has_memory() ? self->run->watch.warnings() : Warnings();
}

template <int dim>
std::vector<std::string> Simulation<dim>::notes() const {
  const Equation &equation = self->run->equation;
  std::vector<std::string> all;
  if (equation.layer.is_on())
    all = equation.model->part.notes;
  if (const Run &run = *self->run; run.n_early > 0)
    all.push_back(
        fmt::format("A plane wave is in the mesh before time 0, so the steps begin at {:.3g}.",
                    -static_cast<double>(run.n_early) * step()));
  if (equation.attenuation.is_on())
    all.push_back(describe_attenuation(equation.attenuation, self->setup));
  if (equation.model->has_fluid)
    all.emplace_back(
        "On the faces of a fluid, neumann is a rigid wall, and dirichlet a free surface.");
  return all;
}

template <int dim>
std::vector<QualityCurve> Simulation<dim>::quality_curves() const {
  return curves_of(self->run->equation.attenuation.mechanisms);
}

template <int dim>
std::vector<PredictedError> Simulation<dim>::predicted_errors() const {
  return self->assess().errors;
}

template <int dim>
double Simulation<dim>::energy() const {
  return self->run->propagator->energy().total;
}

template <int dim>
const std::vector<std::array<double, 2>> &Simulation<dim>::energy_history() const {
  return self->run->watch.history;
}

template <int dim>
double Simulation<dim>::l2_distance(const FieldFunction<dim> &reference) const {
  Field copy;
  return self->run->model.l2_distance(self->run->propagator->current(copy),
                                      function_with_dimension<3, dim, FieldFunction<3>>(reference));
}

template <int dim>
double Simulation<dim>::energy_distance(const FieldFunction<dim> &reference) const {
  Field copy;
  return internal::energy_distance(self->run->model, self->run->propagator->current(copy),
                                   function_with_dimension<3, dim, FieldFunction<3>>(reference));
}

template <int dim>
std::filesystem::path Simulation<dim>::write_snapshot(const std::filesystem::path &stem) const {
  return write_snapshot(stem, false);
}

template <int dim>
std::filesystem::path Simulation<dim>::write_snapshot(const std::filesystem::path &stem,
                                                      bool with_velocity) const {
  Propagator &propagator = *self->run->propagator;
  const Field velocity = with_velocity ? propagator.velocity() : Field();
  Field copy;
  return internal::write_snapshot(self->run->model, propagator.current(copy),
                                  with_velocity ? &velocity : nullptr, stem);
}

template <int dim>
std::map<std::string, std::vector<double>> Simulation<dim>::fingerprint() const {
  return self->run->fingerprint(true, n_steps());
}

template <int dim>
void Simulation<dim>::save_checkpoint(const std::filesystem::path &file,
                                      const std::map<std::string, std::string> &labels) const {
  self->save(file, labels);
}

template <int dim>
void Simulation<dim>::load_checkpoint(const std::filesystem::path &file) {
  in_context(file.string(), [&] {
    try {
      self->resume(file);
    } catch (const Json::exception &error) {
      reject("the checkpoint's header is damaged ({})", error.what());
    }
  });
}

template class Simulation<2>;
template class Simulation<3>;

} // namespace tetwave
