#pragma once

#include <cmath>

namespace tetwave::internal {

/// A unit that keeps a field of about this size within single precision, and rounds nothing.
inline double power_of_two_near(double size) {
  return size > 0 && std::isfinite(size) ? std::exp2(std::round(std::log2(size))) : 1;
}

} // namespace tetwave::internal
