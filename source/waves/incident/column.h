#pragma once

#include "waves/equation/attenuation.h"

#include <tetwave/simulation/wavelet.h>

namespace tetwave::internal {

/// A medium that changes along one axis alone. It goes on for ever before its first break.
struct FlatLayers {
  /// What follows the last break.
  enum class End { same_medium, no_flux, no_field };

  /// A unit vector, away from the end at which a wave comes in.
  Vec3 axis;
  /// Ascending places along the axis, between which the material is smooth.
  std::vector<double> breaks;
  std::function<RelaxingMaterial(double place)> at;
  End end = End::same_medium;
  Mechanisms mechanisms = {};
};

/// One of the plane waves of the medium before FlatLayers.
struct IncidentWave {
  /// Unreflected, the unknown there would be `amplitude` times an integral of the wavelet.
  Vec3 position;
  /// A unit vector.
  Vec3 direction;
  RealVector amplitude;
  unsigned n_integrals;
  Wavelet wavelet;
};

/// The answer of FlatLayers to a plane wave that goes as exp(s t), from spectral elements along the
/// axis. Unlike propagator matrices, they take gradients and any anisotropy.
class Column {
public:
  static constexpr Index n_nodes = 7;
  using NodeValues = Eigen::Matrix<double, n_nodes, 1>;

  struct Element {
    Index n_components() const { return materials[0].fields[0].n_components(); }
    /// The values of its shape functions at a place on the axis.
    NodeValues shapes(double place) const;
    /// Their derivatives there.
    NodeValues slopes(double place) const;

    double from;
    double to;
    /// The unknowns follow it by node, and then by component.
    Index first_unknown;
    /// By node.
    std::vector<RelaxingMaterial> materials;
  };

  /// Its elements are half as long as the waves of the `highest` frequency. With a `step`, the
  /// mechanisms relax as in such steps.
  Column(const FlatLayers &layers, const IncidentWave &wave, double highest, double step);

  /// One over the complex speed of the incident wave.
  Complex slowness(Complex s) const;
  /// The unknowns, for an incident wave that has its amplitude at the first break.
  ComplexVector solve(Complex s) const;
  /// The factors that make the fields of a relaxing solid out of its displacement.
  ComplexVector relaxed_fields(Complex s) const;
  /// What the memory of a lossy fluid multiplies its inertia by; 1 for a solid.
  Complex inertia_factor(const RelaxingMaterial &material, Complex s) const;
  /// The element that has a place, or the nearest.
  const Element &element_at(double place) const;

  std::vector<Element> elements;
  /// The incident wave's direction without its part along the axis.
  const Vec3 across;

private:
  struct Blocks;

  /// The s with which the filters in time act.
  Complex stepped(Complex s) const { return step > 0 ? 2.0 / step * std::tanh(s * step / 2.0) : s; }
  Blocks blocks_of(const RelaxingMaterial &material, Complex s) const;
  void add_element(const Element &element, Complex s, Complex slowness_of_wave,
                   BandMatrix &matrix) const;

  const Vec3 axis;
  const FlatLayers::End end;
  const Mechanisms mechanisms;
  const IncidentWave wave;
  const double step;
  Index n_unknowns = 0;
};

} // namespace tetwave::internal
