#pragma once

#include "app/input/parameters.h"
#include "app/pictures/subject.h"
#include "app/simulate/field_keys.h"
#include "app/simulate/point_keys.h"
#include "app/simulate/trace_columns.h"

#include "app/input/material_keys.h"
#include "app/simulate/derived_keys.h"
#include <tetwave/studies/verification.h>

namespace tetwave::app {

constexpr unsigned max_frames = 200;

/// The keys that a Job reads itself.
void declare_job(Parameters &parameters);

/// What the parameters of `simulate` ask for. Reading them is collective, and leaves them as they
/// are.
struct Job {
  explicit Job(const Parameters &given);

  /// The material, if it is the same everywhere, and neither a fluid nor one with attenuation.
  std::optional<Material<3>> uniform_material() const;

  unsigned n_components() const { return model == "acoustic" ? 1 : dim; }
  /// The key that a mesh which cannot be made is blamed on.
  const Value &mesh_key() const;

  /// A copy of the parameters with absolute paths and all that they imply. It has the warnings and
  /// notes of reading them.
  Parameters keys;
  unsigned dim = keys["Dimension"].dim;
  Geography geography;
  /// What each would be, if they were run apart. The sources' indices are those of the Case's own
  /// set-up.
  std::vector<Shot> shots;
  bool has_shots;
  /// What the materials were read from. They are by region of these tags.
  MaterialFile material_file;
  internal::Tags cell_tags;
  Case<3> problem;
  /// As the keys give it, before any choice.
  Resolution<3> resolution;
  /// Only with a Tolerance.
  std::optional<Request> request;
  bool verifies = false;
  std::string model;
  /// At the end time; may be empty.
  FieldInTime<3> exact_solution;
  double snapshot_interval = 0;
  ReferenceTraces reference;
  /// For pictures: by Coordinates/Axes, or else by the side that is a free surface.
  bool z_is_up = true;
  const DerivedKeys derived{keys, problem.setup(), n_components()};

private:
  Case<3> read_case();
  void warn_of_doubts();
};

/// A job on one mesh, with the sources of one shot or of all.
struct Scene : Subject {
  const Job &job;
};

/// By Output/Units, or else by the size of the wave speeds. Collective.
bool is_in_si_units(const Scene &scene);

} // namespace tetwave::app
