#pragma once

#include "app/output/svg.h"

#include <array>
#include <vector>

namespace tetwave::app {

/// Values over the upper hemisphere, in patches of equal area.
struct DirectionMap {
  struct Patch {
    double inner; ///< radii in Lambert's projection, 1 at the equator
    double outer;
    double from; ///< azimuths
    double to;
    double value = 0;

    std::array<double, 3> direction() const;
  };

  DirectionMap();

  std::string title;
  std::vector<Patch> patches;

  Figure draw(const std::string &name) const;
};

} // namespace tetwave::app
