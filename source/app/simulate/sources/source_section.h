#pragma once

#include "app/input/parameters.h"

#include <tetwave/formats/catalogues.h>

namespace tetwave::app {

/// Where sources and receivers are placed.
struct Site {
  /// It is asked for only where a depth or a surface needs it, and completes the set-up's
  /// materials.
  std::function<const SimulationMesh<3> &()> mesh;
  const SimulationSetup<3> &setup;
  const Geography &geography;
  /// On which lengths along the ground are measured, so that they are the same for every run.
  std::function<const SimulationMesh<3> &()> first_mesh = mesh;
};

/// Whether the section's key Vertical makes third coordinates depths.
bool is_by_depth(Parameters &parameters, const std::string &section);

/// Such points, with their heights in the place of their depths. Messages begin with `name(index)`.
std::vector<Coordinates<3>> from_depths(const Value &vertical, const Site &site,
                                        const SimulationMesh<3> &mesh,
                                        std::vector<Coordinates<3>> points,
                                        const std::function<std::string(std::size_t)> &name);

enum class SourceType { automatic, pressure, force, moment_tensor, plane_wave, none };

/// The keys of one subsection Source.
struct SourceSection {
  SourceSection(Parameters &parameters, std::string name, const Site &site);

  Value &operator[](const std::string &key) const { return parameters[name + "/" + key]; }
  bool is_changed(const char *key) const { return !parameters.is_default(name + "/" + key); }
  SourceType type() const;
  /// An InputError if one of the keys is changed.
  void refuse(std::initializer_list<const char *> keys, const char *reason) const;

  Parameters &parameters;
  const std::string name;
  const Site &site;
  const bool is_acoustic;
};

/// An element that fires by itself.
struct Sender {
  Coordinates<3> position;
  /// That of the waves with which images are made.
  double speed;
};

/// Point sources that go off together.
struct SourceGroup {
  std::vector<Source<3>> sources;
  std::optional<double> origin_time;
  /// Whether it is one of a file's points or an array's elements, each of which is a shot.
  bool is_numbered = false;

  /// The elements of an array, which receive.
  std::vector<Receiver<3>> elements = {};
  std::optional<Sender> sender = {};
};

/// A way to give a source. Each is a line in the table of source_keys.cc.
struct SourceKind {
  /// A section is of the first kind that it `is`.
  bool (*is)(const SourceSection &keys);
  void (*declare)(Parameters &parameters);
  /// For all sections of its kind, the groups of each. Collective.
  std::vector<std::vector<SourceGroup>> (*read)(const std::vector<SourceSection> &sections);
};

void scale_source(Source<3> &source, double factor);

/// Its origin time is the centre of the wavelet, if that is a formula.
SourceGroup group_of(std::vector<Source<3>> sources);

} // namespace tetwave::app
