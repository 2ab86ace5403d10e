#pragma once

#include <tetwave/dispersion/analysis.h>

#include <map>

namespace tetwave::internal {

struct BlochOperator;

/// The worst errors of the slowest waves in a few directions, without time error.
WaveErrors sampled_errors(const BlochOperator &op, const PeriodicMesh &mesh,
                          const Material<3> &material, double elements_per_wavelength);

/// A quick estimate of a method's errors on disphenoids, without time error: the Bloch analysis of
/// the slowest wave at one resolution and in a few directions, carried to other resolutions by the
/// orders 2p and p + 1. It skips the searches of DispersionAnalysis, which take longer than a small
/// simulation. For the three cheapest methods even that takes too long, and their constants are
/// kept in a table. Not for several threads at once.
class ErrorLaw {
public:
  ErrorLaw(const Method<3> &method, unsigned n_components)
      : method(method), n_components(n_components) {}

  /// An elastic material counts as isotropic, with this ratio of its fastest and slowest waves.
  /// Errors are at most 1.
  WaveErrors at(double elements_per_wavelength, double speed_ratio) const;

  /// The limits of e_disp N^2p and e_vec N^(p + 1), analysed anew. A ratio of 1 means acoustic.
  static WaveErrors constants(const Method<3> &method, double speed_ratio);

private:
  Method<3> method;
  unsigned n_components;
  /// The constants, by the speed ratios that have been analysed.
  mutable std::map<double, WaveErrors> known;
};

} // namespace tetwave::internal
