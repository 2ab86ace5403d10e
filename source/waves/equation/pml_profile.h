#pragma once

#include "physics/material_tensors.h"

// How strongly a perfectly matched layer stretches; docs/media.md has the reasons.

namespace tetwave::internal {

/// The shift of the stretching, over the dominant angular frequency. Lower frequencies are absorbed
/// less, but without it a static field would drift.
constexpr double pml_shift_share = 0.1;

/// How many layers of cells it takes for waves whose speeds differ by this ratio.
unsigned wanted_pml_layers(unsigned degree, double speed_ratio);

/// The lengths that bear on the thickness of a side's layers of cells.
struct PmlLengths {
  /// The least thickness that is no stiffer than the whole mesh, and than the side's own cells.
  double for_the_step;
  double like_the_side;
  /// That at which the wanted layers fill a dominant wavelength.
  double for_the_width;
  double shortest_wave;
  /// The size of the cells of the slowest material; infinite if there is no other.
  double of_slow_cells;
};

struct PmlThickness {
  double value;
  /// How many times shorter the step may become for the sake of a slow material.
  double thinning;
};

PmlThickness pml_thickness(unsigned degree, const PmlLengths &lengths);

/// For each layer of cells, the exponent by which the slowest wave decays when it crosses at right
/// angles.
std::vector<double> pml_decays(unsigned degree, double speed_ratio, unsigned n_layers);

/// In a solid, any such layer lets modes grow whose energy runs against their phase: those of
/// plates and soft layers, and the mesh's own if P waves are far faster than S waves. Damping holds
/// them down, but reflects.
struct PmlDamping {
  /// Heeds a material on the side.
  void add(const Material<3> &material, double slow, double fast);

  /// Whether waves are caught in a plate or a very soft layer.
  bool guides() const;

  /// Whether modes may grow within a few periods. If not, the damping waits, unless the
  /// run finds that they do.
  bool is_urgent() const;

  /// The share of a cell's rate that damps, where the fastest wave has decayed by this exponent.
  double share(double decay) const;

  /// In dominant periods: the wait from the arrival of the first wave, and the rise after it.
  static constexpr double patience = 30;
  static constexpr double rise = 15;

  bool is_between_walls = false;
  /// The greatest backward_share().
  double backward = 0;
  /// The extreme wave speeds of the solids.
  double slowest = std::numeric_limits<double>::infinity();
  double fastest = 0;
  double speed_ratio = 0;
};

/// The greatest share of the rate at which a plane wave would grow in a layer with this normal,
/// because its energy goes one way and its phase the other. It is 0 if the material is isotropic.
double backward_share(const Material<3> &material, const Vec3 &normal, unsigned dim = 3);

} // namespace tetwave::internal
