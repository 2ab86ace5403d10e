#pragma once

#include "formats/models/interpolant.h"

namespace tetwave::internal {

/// What a sample of a grid is.
enum Matter : std::uint8_t { solid, fluid, air };

/// That of each of the samples around a point.
inline std::array<Matter, 8> matters_around(const EarthModel::Field &field,
                                            const Coordinates<3> &point, int shift) {
  constexpr double lightest_liquid = 20;
  std::array<Matter, 8> matters{};
  for (unsigned k = 0; k < 2; ++k) {
    if (!field.alike[k])
      continue;
    const Interpolant::Corners corners = field.alike[k]->corners(point, shift);
    for (unsigned corner = 0; corner < 8; ++corner)
      if (const double value = corners.values[corner];
          k == 0 ? value == 0 : value >= 0 && value < lightest_liquid)
        matters[corner] = k == 0 ? fluid : air;
  }
  return matters;
}

/// The nearest samples of the matters that it `takes`; or of any, if there is none within about
/// two.
inline Interpolant::Corners corners_of_matters(const EarthModel::Field &field,
                                               const std::array<bool, 3> &takes,
                                               const Coordinates<3> &point) {
  for (const int shift : {0, -1, 1}) {
    const std::array<Matter, 8> matters = matters_around(field, point, shift);
    const auto count =
        std::count_if(matters.begin(), matters.end(), [&](Matter own) { return takes[own]; });
    if (count == 0)
      continue;
    Interpolant::Corners corners = field.grid->corners(point, shift);
    if (count < 8) {
      double sum = 0;
      for (unsigned k = 0; k < 8; ++k)
        sum += corners.weights[k] = takes[matters[k]] ? corners.weights[k] + 1e-9 : 0;
      for (double &weight : corners.weights)
        weight /= sum;
    }
    return corners;
  }
  return field.grid->corners(point);
}

} // namespace tetwave::internal
