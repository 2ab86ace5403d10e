#pragma once

#include "base/communication.h"
#include "base/parallel.h"

namespace tetwave::internal {

/// Measures the time of the slowest rank.
class Stopwatch {
public:
  double seconds() const { return max_over(MPI_COMM_WORLD, wall_seconds() - start); }

private:
  double start = wall_seconds();
};

} // namespace tetwave::internal
