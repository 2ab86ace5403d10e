#pragma once

#include <cstddef>
#include <functional>

namespace tetwave::internal {

constexpr unsigned max_threads = 1024;

/// `requested`, or for 0 OMP_NUM_THREADS or else the number of cores that this process may use.
unsigned thread_count(unsigned requested);

/// Calls `work(i)` for each i below `n`, and rethrows the exception of the lowest i that threw.
void parallel_for(std::size_t n, unsigned n_threads, const std::function<void(std::size_t)> &work);

/// On a clock that only runs forward.
double wall_seconds();

/// Keeps OpenBLAS on one thread while it lives: our threads each call it on small matrices.
class SerialBlas {
public:
  SerialBlas();
  ~SerialBlas();
  SerialBlas(const SerialBlas &) = delete;
  SerialBlas &operator=(const SerialBlas &) = delete;

private:
  int previous = 1;
  int omp_threads = 1;
};

} // namespace tetwave::internal
