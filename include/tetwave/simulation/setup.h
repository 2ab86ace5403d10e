#pragma once

/// \file
/// The description of a simulation. Tags are numbers or names, written as text.

#include <tetwave/physics/material.h>
#include <tetwave/physics/method.h>
#include <tetwave/physics/quality.h>
#include <tetwave/simulation/points.h>

namespace tetwave {

/// The material of the cells that have all of `tags`. The region with the most such tags wins, so
/// one without tags serves all other cells.
template <int dim>
struct MaterialRegion {
  using Field = std::function<Material<dim>(const Coordinates<dim> &)>;

  MaterialRegion(const Material<dim> &material, std::vector<std::string> tags = {})
      : tags(std::move(tags)), at([material](const Coordinates<dim> &) { return material; }),
        varies(false) {}

  /// The function is called from one thread at a time.
  MaterialRegion(Field field, std::vector<std::string> tags = {})
      : tags(std::move(tags)), at(std::move(field)), varies(true) {}

  /// Makes it attenuate. Its wave speeds are then the phase speeds at the reference frequency.
  MaterialRegion &set_quality(const Quality &factors) {
    quality = [factors](const Coordinates<dim> &) { return factors; };
    return *this;
  }

  MaterialRegion &set_quality(std::function<Quality(const Coordinates<dim> &)> field) {
    quality = std::move(field);
    varies = true;
    return *this;
  }

  std::vector<std::string> tags;
  Field at;
  bool varies;
  /// Empty without attenuation.
  std::function<Quality(const Coordinates<dim> &)> quality = {};
};

/// What holds on a boundary face.
enum class Boundary {
  neumann,
  dirichlet,
  /// Dirichlet for pressure, Neumann for displacement.
  free_surface,
  /// First order: traction = -impedance * velocity.
  absorbing,
  /// Absorbing, behind a damping layer inside the mesh.
  sponge,
  /// A perfectly matched layer, which is added outside the mesh. Its faces must make up flat sides
  /// at right angles to each other.
  pml,
  /// A plane of symmetry, or a roller: a solid slides along it, and for a fluid it is a rigid wall.
  symmetry,
  /// A wall that yields, by Boundaries::impedances.
  impedance
};

/// The force on each area of a wall, over the velocity with which the wall gives way to it.
struct WallImpedance {
  double normal = 0;
  /// Fluids and acoustic materials do not use it.
  double tangential = 0;
};

/// The conditions of all boundary faces.
struct Boundaries {
  /// The condition of the faces that have no listed tag.
  Boundary others = Boundary::neumann;
  std::vector<std::pair<std::string, Boundary>> by_tag;
  double sponge_width = 0;
  /// What is left of a short P wave that crosses the layer twice at right angles.
  double sponge_attenuation = 0.01;
  /// A perfectly matched layer gets this many times its usual layers of cells, from 0.25 to 16. It
  /// is then wider and gentler, and reflects less.
  double pml_refinement = 1;
  /// If it is not 0, the layer is only as thick as it takes to send back this share of a wave, from
  /// 1e-6 to 0.1, at the angles by which waves reach the receivers in time. Else it sends back
  /// under a thousandth up to 60 degrees, and a hundredth at 80.
  double pml_reflection = 0;
  /// By tag, for the faces that are Boundary::impedance. An empty tag stands for all others.
  std::vector<std::pair<std::string, WallImpedance>> impedances = {};
};

/// A field's components at a point; pressure is the first.
template <int dim>
using FieldFunction = std::function<Coordinates<dim>(const Coordinates<dim> &)>;

/// A FieldFunction that also depends on the time.
template <int dim>
using FieldInTime = std::function<Coordinates<dim>(const Coordinates<dim> &, double time)>;

enum class OperatorKind {
  matrix_free,
  /// A Trilinos matrix: the reference.
  assembled
};

/// How far a simulation runs, and by which steps.
struct TimeSettings {
  double end_time = 1;
  /// 0 chooses a step up to `step_fraction` of the stable one that ends at `end_time`.
  double step = 0;
  double step_fraction = 0.9;
  /// The order of the Lax-Wendroff scheme; 0 means twice the method's degree.
  unsigned order = 0;
  /// Whether a step past the stable one is refused.
  bool check_step = true;
  /// Whether small or stiff cells take shorter steps than the rest, where that saves time. In those
  /// cells the order is at most 4.
  bool local_steps = false;
  /// For order 2 and no initial conditions: takes the error of the time steps out of the traces.
  /// The run then goes a few steps past `end_time`. The field itself stays uncorrected.
  bool correct_traces = false;
  /// Whether a short run finds its stable step from fewer iterations, with a wider margin.
  bool quick_limit = false;
};

/// All that a Simulation needs besides its mesh. The members follow the keys of `tetwave simulate`,
/// and Simulation has an example.
template <int dim>
struct SimulationSetup {
  Method<dim> method = Method<dim>(dim == 3 ? "ML3n32" : "ML3n12");
  std::vector<MaterialRegion<dim>> materials;
  Boundaries boundaries;
  std::vector<Source<dim>> sources;
  /// The field and its rate at time 0. Empty functions are zero.
  FieldFunction<dim> initial_value;
  FieldFunction<dim> initial_velocity;
  std::vector<Receiver<dim>> receivers;
  /// The time between the samples of a trace; 0 samples every step.
  double sampling_interval = 0;
  TimeSettings time;
  OperatorKind operator_kind = OperatorKind::matrix_free;
  /// The threads of each rank. 0 uses every core with one rank, and one thread with several.
  unsigned n_threads = 0;
  Precision precision = Precision::double_precision;
  /// Whether each source and receiver acts through a polynomial that is fitted to the cells around
  /// it. That is more accurate where they are over two cells apart, and takes some milliseconds. Of
  /// sources or of receivers, more than 200 are not fitted. Only in 3-D.
  bool fit_points = false;
  AttenuationSettings attenuation = {};
  std::vector<Quantity> quantities = {Quantity::field};
  /// If it is not 0, a cell in which the material jumps or varies fast is sampled at so many
  /// points, from 100 to 100000, and takes their means. Only for mass-lumped elements.
  unsigned material_samples = 0;
  /// For surface_sources(): the error of a profile's integral over each face, as a share of its
  /// peak. 0 takes the profile at the points of a fixed rule, which suits only a smooth one.
  double profile_error = 1e-4;

  /// A right-hand side f throughout the mesh, and the values on the faces that are
  /// Boundary::dirichlet. Both keep the order in time if they are smooth. They are asked for a few
  /// steps ahead, from one thread. Neither goes with fluids in an elastic model.
  FieldInTime<dim> source_field = {};
  FieldInTime<dim> boundary_values = {};
};

} // namespace tetwave
