#pragma once

namespace tetwave::internal {

/// The length of a degree of a great circle, on a sphere with the Earth's mean radius.
constexpr double metres_in_a_degree = 111195;

} // namespace tetwave::internal
