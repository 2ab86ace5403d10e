#pragma once

#include "space/space.h"

namespace tetwave::internal {

/// A layer along the sponge faces in which waves decay at a rate that grows as the square of depth.
class Sponge {
public:
  /// Collective. Without faces there is no layer.
  explicit Sponge(const Space &space, const Sides &faces = {}, double width = 0,
                  double attenuation = 0);

  /// From 0 outside the layer to 1 on the faces.
  double depth(std::size_t cell, const Barycentric &point) const;
  /// Twice the rate times the mass weights, at the Space's mass points; empty outside the layer.
  RealVector weights(std::size_t cell) const;

private:
  const Space &space;
  double width;
  double attenuation;
  /// From each vertex to the nearest sponge face; empty if none is near this rank.
  std::vector<double> distances;
};

} // namespace tetwave::internal
