#pragma once

#include "app/input/parameters.h"

#include <tetwave/formats/catalogues.h>

// The subsections Source and Receivers. Reading them is collective, and may be repeated on another
// mesh.
namespace tetwave::app {

struct Site {
  /// It is asked for only where a depth or a surface needs it, and completes the set-up's
  /// materials.
  std::function<const SimulationMesh<3> &()> mesh;
  const SimulationSetup<3> &setup;
  const Geography &geography;
  /// On which lengths along the ground are measured, so that they are the same for every run.
  std::function<const SimulationMesh<3> &()> first_mesh = mesh;
};

/// Sources that go off together.
struct Shot {
  std::string name;
  std::string section;
  std::vector<std::size_t> sources;
  std::optional<double> origin_time;
};

struct Sources {
  std::vector<Source<3>> all;
  /// A section is one, and so is each point of a CMTSOLUTION or FORCESOLUTION.
  std::vector<Shot> shots;
};

void declare_sources(Parameters &parameters);
Sources read_sources(Parameters &parameters, const Site &site);

void declare_receivers(Parameters &parameters);
std::vector<Receiver<3>> read_receivers(Parameters &parameters, const Site &site);

/// Whether the section's key Vertical makes third coordinates depths.
bool is_by_depth(Parameters &parameters, const std::string &section);

} // namespace tetwave::app
