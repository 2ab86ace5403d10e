#pragma once

#include <tetwave/studies/inversion.h>

namespace tetwave::internal {

/// An InverseProblem after a low-pass filter, or for the frequency 0 as it is.
class Band {
public:
  /// The problem must outlive it.
  Band(const InverseProblem<3> &problem, const InversionSettings &settings, double frequency);

  /// On a mesh that suits the model with these values. Collective.
  Discretization<3> discretize(const std::vector<double> &values) const;
  /// The basis for that Discretization.
  ModelBasis<3> basis_at(const std::vector<double> &values) const;

  ShotData data;
  MisfitSettings misfit;
  /// The highest frequency of the filtered wavelets.
  double highest_frequency = 0;

private:
  const InverseProblem<3> &problem;
  const double frequency;
};

} // namespace tetwave::internal
