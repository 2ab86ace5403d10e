#pragma once

#include "base/linear_algebra.h"

#include <tetwave/studies/inversion.h>

#include <Eigen/SparseCore>

namespace tetwave::internal {

/// A Gaussian mean over the points of a grid, for each property. Without axes or a width it does
/// nothing.
class GridSmoothing {
public:
  GridSmoothing(const std::vector<std::vector<double>> &axes, double width);

  RealVector apply(RealVector values, bool is_transposed = false) const;

private:
  /// By axis.
  std::vector<Eigen::SparseMatrix<double, Eigen::RowMajor>> means;
};

/// The bounds and the mask of each entry of a basis.
struct EntryLimits {
  /// Wrong settings are an InputError.
  EntryLimits(const ModelBasis<3> &basis, const InversionSettings &settings);

  /// The values, with those that are free just inside their bounds.
  std::vector<double> inside(std::vector<double> values) const;

  RealVector lower;
  RealVector upper;
  RealVector mask;
};

/// The variables in which L-BFGS searches. They have no bounds, and are 0 at a first model.
///
/// They are smoothed, and scaled by the illumination so that steps are alike throughout. A logistic
/// function then takes them between the bounds.
class SearchSpace {
public:
  /// No P speed gets over `speed_limit` times its `first` value. `width` is that of the smoothing.
  SearchSpace(const ModelBasis<3> &basis, const EntryLimits &limits,
              const std::vector<double> &first, const Gradient<3> &at_first, double speed_limit,
              double width);

  std::vector<double> values(const RealVector &variables) const;
  /// The gradient by the variables, over the first misfit. A step against it from 0 changes the
  /// model by 2%.
  RealVector gradient(const std::vector<double> &values, const std::vector<double> &by_entry) const;
  /// Whether a model is near the speed limit, or far slower than the first.
  bool outgrows_mesh(const std::vector<double> &values) const;

private:
  const ModelBasis<3> &basis;
  const EntryLimits &limits;
  const RealVector first;
  const double first_misfit;
  const GridSmoothing smoothing;
  RealVector upper;
  /// The scales of the smoothed variables; 0 for an entry that is held.
  RealVector scales;
};

} // namespace tetwave::internal
