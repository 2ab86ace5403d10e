#pragma once

#include "physics/material_tensors.h"

// How strongly a perfectly matched layer stretches; docs/media.md has the reasons.

namespace tetwave::internal {

/// The least and the greatest shift of the stretching, over the dominant angular frequency. Lower
/// frequencies are absorbed less, but without it a static field would drift.
constexpr double least_pml_shift = 0.1;
constexpr double greatest_pml_shift = 0.3;

/// What could make a layer unstable at a side. In a solid, any such layer lets modes grow whose
/// energy runs against their phase: those of plates, soft layers and some anisotropic solids, and
/// the mesh's own.
struct PmlHazards {
  /// Heeds a material on the side.
  void add(const Material<3> &material, double slow, double fast);

  /// Whether waves are caught in a plate or a very soft layer.
  bool guides() const;
  /// Whether the waves of a softer layer grow before they leak away, as they do if the mesh is
  /// narrow or the ratio of P and S speeds is high.
  bool leaks_slowly() const;
  /// Whether such modes may live in the first sheet.
  bool are_grave() const;
  /// Whether those of a solid need a wider layer than usual.
  bool are_soft() const { return speed_ratio > 2.05 || fastest > 3.3 * slowest || are_grave(); }

  bool is_between_walls = false;
  /// The mesh's width along the normal, over the thickness of the side's slower solids.
  double room = std::numeric_limits<double>::infinity();
  /// The greatest backward_share().
  double backward = 0;
  /// The extreme wave speeds of the solids.
  double slowest = std::numeric_limits<double>::infinity();
  double fastest = 0;
  /// The greatest of their slowest speeds.
  double slowest_of_hardest = 0;
  /// The greatest ratio of the speeds in one solid.
  double speed_ratio = 0;
};

/// One sheet of a layer's cells.
struct PmlSheet {
  /// The exponent by which the slowest wave decays when it crosses at right angles.
  double decay;
  /// The rate at which solids are damped, over that of the stretching.
  double damping;
};

/// The fewest sheets in which the slowest wave decays by this exponent. At a `strain` of 1 the
/// decay rises so gently that the cells reflect next to nothing, and it may be 2 or so for a
/// percent.
unsigned sheets_for_decay(unsigned degree, double total, double strain);

/// That exponent, shared out among so many sheets.
std::vector<double> decays_by_sheet(unsigned degree, double total, unsigned n_sheets);

/// What the layer at one side is to do.
struct PmlTask {
  /// The exponent by which the slowest wave must decay across it.
  double total_decay() const;
  /// The fewest sheets that do it.
  unsigned n_sheets() const;
  /// Its profile in this many.
  std::vector<PmlSheet> sheets(unsigned count) const;
  /// The least shift that it needs, over its greatest rate. A solid's cells have no stiffness for
  /// some fields when they are stretched by certain complex factors s. Such a field goes as exp(p
  /// t), with p = rate / (s - 1) - shift, and damping hardly slows it. The real part of 1 / (s - 1)
  /// rises with the degree and with the ratio of P and S speeds. This is a bound on it from
  /// measured rates of growth.
  double shift_per_rate() const;

  /// The element's degree.
  unsigned degree = 0;
  /// The fastest wave's speed over the slowest one's.
  double speed_ratio = 1;
  PmlHazards hazards = {};
  /// The share of a wave that may come back, if the cosine of its angle to the normal is at least
  /// that. The defaults leave a hundredth at 80 degrees, and far less up to 60.
  double reflection = 5e-4;
  double cosine = 0.27;
};

/// The greatest share of the rate at which a plane wave would grow in a layer with this normal,
/// because its energy goes one way and its phase the other. It is 0 if the material is isotropic.
double backward_share(const Material<3> &material, const Vec3 &normal, unsigned dim = 3);

} // namespace tetwave::internal
