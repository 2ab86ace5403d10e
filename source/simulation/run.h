#pragma once

#include "simulation/checkpoints/checkpoint.h"
#include "simulation/checkpoints/fingerprint.h"
#include "simulation/checks/energy_watch.h"
#include "simulation/setup_equation.h"
#include "waves/loads/forcing.h"

#include "simulation/plane_waves.h"
#include <tetwave/simulation/simulation.h>

namespace tetwave::internal {

/// A set-up on one mesh and with one Scheme: a Propagator with its sources, its receivers and the
/// watch on its energy. Every function is collective.
class Run {
public:
  /// The set-up must outlive it. With a `frozen` scheme, it chooses nothing itself.
  Run(LayeredMesh layered, const SimulationSetup<3> &setup, const Progress &progress,
      const Scheme *frozen = nullptr);

  double step() const { return propagator->step(); }
  std::uint64_t n_steps_done() const { return propagator->n_steps_done(); }

  double time() const {
    return (static_cast<double>(n_steps_done()) - static_cast<double>(n_early)) * step();
  }
  void advance();
  /// From rest, with only the sources that are not silenced.
  void begin_shot(const std::vector<bool> &silenced);
  Traces traces(std::optional<int> root) const;

  /// For the sources of the present shot, or for all.
  Fingerprint fingerprint(bool of_present_shot, std::uint64_t n_done) const;

  /// `header` has the entries that the caller adds, and `meshes` is as for write_checkpoint().
  void save(const std::filesystem::path &file, Json header, const std::string &meshes) const;
  /// Goes on from a checkpoint with this run's mesh. A refusal changes nothing.
  void resume(CheckpointFile &file);

  const SimulationSetup<3> &setup;
  const LayeredMesh mesh;
  const Equation equation;
  const Model &model;
  const PlaneWaves plane_waves;
  std::unique_ptr<Propagator> propagator;
  /// By source; empty until there is a shot.
  std::vector<bool> is_silenced;
  std::uint64_t n_steps = 0;
  /// Those of the steps that come before time 0, because a plane wave is in the mesh by then.
  std::uint64_t n_early = 0;
  EnergyWatch watch;

private:
  /// Sources as a run takes them.
  struct Acting {
    Acting(const Model &model, const std::vector<Source<3>> &sources, SourceRules rules)
        : rules(rules), forcing(model, sources, rules) {}

    SourceRules rules;
    Forcing forcing;
    /// As the steps carry them.
    std::vector<Wavelet> wavelets = {};
  };

  SourceRules own_rules() const {
    return setup.fit_points ? SourceRules::fitted : SourceRules::patched;
  }
  void make_recorder(const std::vector<Source<3>> &sources);
  void set_initial_conditions();
  /// Readies all but the fields for steps of this length.
  void start(double length, const std::optional<DampingLadder> &dashpot = {},
             std::optional<std::uint64_t> early = {});
  void start_sources();
  void start_given_fields();
  void record();
  /// The steps between two looks at the energy.
  std::uint64_t energy_period() const;
  void watch_energy();
  /// The choices that change a run but not its fingerprint.
  Json choices() const;
  void require_resumable(const Json &header) const;

  /// All sources, also during a shot, for the fingerprint.
  Acting all;
  std::vector<Source<3>> sources_of_shot;
  std::optional<Acting> of_shot;
  /// It is always there.
  std::optional<Recorder> recorder;
  /// The products of the initial conditions with themselves, and with the Model's noise.
  std::vector<double> initial_probes = std::vector<double>(4);
};

} // namespace tetwave::internal
