#pragma once

#include "operators/operator.h"
#include "waves/equation/attenuation.h"
#include "waves/equation/layer.h"

namespace tetwave::internal {

/// The part of the term B u' that is spread over cells. Both functions are empty without any.
struct VolumeDamping {
  /// The coefficient times the weights of the Space's mass points; empty where it is zero.
  std::function<RealVector(std::size_t cell)> weights = {};
  /// In a sponge, from 0 at its inner edge to 1 on its faces.
  std::function<double(std::size_t cell, const Barycentric &)> sponge_depth = {};
};

/// Linear constraints on a field, beyond its Model's nodes that are held.
struct FieldConstraints {
  /// Projects a field onto those that meet them, orthogonally in M; empty if there are none.
  std::function<void(AnyField)> project = {};
  /// Whether each owned and ghost cell has a node that they bind; may be empty.
  std::vector<bool> cells = {};
};

/// By face, the impedances across it and along it: the force on each area over the velocity.
using Walls = std::map<std::uint32_t, std::array<double, 2>>;

/// All terms of M u'' + B u' + A u = f but the loads, on one mesh. A Propagator steps it.
struct Equation {
  /// Whether a step depends on more than the two fields before it.
  bool has_memory() const { return attenuation.is_on() || layer.is_on(); }

  /// With the attenuation's first medium, and the layer's stretching.
  std::shared_ptr<const Model> model;
  Attenuation attenuation;
  Layer layer = {};
  /// A RisingDamping waits for the waves of these.
  const std::vector<Source<3>> *sources = nullptr;
  Sides absorbing = {};
  VolumeDamping damping = {};
  FieldConstraints constraints = {};
  /// If it is not null, this M^-1 A serves in double precision where there is no memory.
  std::shared_ptr<Operator<double>> stiffness = {};
  /// Those of the absorbing faces that have their own impedance.
  Walls walls = {};
};

/// The lanes of the Space on which fields of this precision are stepped.
inline unsigned lanes_for(Precision precision) {
  return precision == Precision::single_precision ? kernels<float>().lanes
                                                  : kernels<double>().lanes;
}

} // namespace tetwave::internal
