#pragma once

#include "app/simulate/job.h"

#include "base/json.h"
#include <tetwave/formats/model_grid.h>
#include <tetwave/studies/inversion.h>

namespace tetwave::app {

/// By ModelProperty.
constexpr std::array<const char *, 3> unknown_names{"rho", "vp", "vs"};

/// The values that a gradient is by: those at the points of a grid, or one for each region of the
/// mesh.
struct Unknowns {
  /// Collective.
  Unknowns(const Job &job, const Discretization<3> &made, bool inverts, WarningLog &warnings);

  /// Reads the bounds and the mask.
  void read_limits(const Job &job, InversionSettings &settings) const;

  /// For each region, its tags and its entries of a vector.
  internal::Json by_tag(const Job &job, const std::vector<double> &values) const;

  std::size_t n_points() const { return basis.values.size() / properties.size(); }

  std::vector<ModelProperty> properties;
  std::optional<ModelGrid> grid;
  ModelBasis<3> basis;
};

} // namespace tetwave::app
