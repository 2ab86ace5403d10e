#pragma once

#include <array>
#include <functional>
#include <string>

/// Mass-lumped simplices, SIPDG forms, dispersion analysis and wave simulation for deal.II. `dim`
/// is 2 or 3. In 2-D, y is the vertical.
namespace tetwave {

/// A point or vector, in the interfaces that need no deal.II header.
template <int dim>
using Coordinates = std::array<double, static_cast<std::size_t>(dim)>;

/// Told of a long computation's stage and of the fraction of that stage that is done.
using Progress = std::function<void(const std::string &stage, double fraction)>;

/// The numbers in which a field is stepped.
enum class Precision {
  double_precision,
  /// Faster, and half the memory. Not for the assembled operator. Where its round-off would show, a
  /// run takes double precision all the same, and warns.
  single_precision
};

} // namespace tetwave
