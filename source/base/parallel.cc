#include "base/parallel.h"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>

// Null with any other BLAS.
extern "C" {
__attribute__((weak)) int openblas_get_num_threads();
__attribute__((weak)) void openblas_set_num_threads(int);
}

namespace tetwave::internal {

namespace {
/// OpenMP's own number of threads while a SerialBlas has lowered it, and else 0.
std::atomic<int> hidden_threads = 0;
} // namespace

unsigned thread_count(unsigned requested) {
  if (requested > 0)
    return std::min(requested, max_threads);
  return std::min<unsigned>(std::max<int>(omp_get_max_threads(), hidden_threads), max_threads);
}

void parallel_for(std::size_t n, unsigned n_threads, const std::function<void(std::size_t)> &work) {
  if (n_threads == 1 || n == 1) {
    for (std::size_t i = 0; i < n; ++i)
      work(i);
    return;
  }
  std::atomic<std::size_t> first_failed = n;
  std::exception_ptr failure;
  std::mutex mutex;
#pragma omp parallel for num_threads(n_threads) schedule(dynamic, 1 + n / (64 * n_threads))
  for (std::size_t i = 0; i < n; ++i) {
    try {
      if (i < first_failed)
        work(i);
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (i < first_failed) {
        first_failed = i;
        failure = std::current_exception();
      }
    }
  }
  if (failure)
    std::rethrow_exception(failure);
}

double wall_seconds() {
  return omp_get_wtime();
}

// An OpenBLAS that is built with OpenMP sets OpenMP's number of threads along with its own.
SerialBlas::SerialBlas() {
  if (openblas_get_num_threads != nullptr)
    previous = openblas_get_num_threads();
  if (previous == 1)
    return;
  omp_threads = omp_get_max_threads();
  openblas_set_num_threads(1);
  if (omp_get_max_threads() != omp_threads)
    hidden_threads = omp_threads;
}

SerialBlas::~SerialBlas() {
  if (previous == 1)
    return;
  openblas_set_num_threads(previous);
  omp_set_num_threads(omp_threads);
  hidden_threads = 0;
}

} // namespace tetwave::internal
