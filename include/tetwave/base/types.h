#pragma once

#include <array>
#include <functional>
#include <string>

/// Mass-lumped tetrahedra, SIPDG forms, dispersion analysis and wave simulation for deal.II.
/// Classes are templates on the dimension; only `dim == 3` is instantiated.
namespace tetwave {

/// A point or vector, in the interfaces that need no deal.II header.
template <int dim>
using Coordinates = std::array<double, static_cast<std::size_t>(dim)>;

/// Told of a long computation's stage and of the fraction of that stage that is done.
using Progress = std::function<void(const std::string &stage, double fraction)>;

} // namespace tetwave
