#include <benchmarks/benchmarks.h>

#include <simulation/field.h>

namespace tetwave::benchmark {

namespace {

using Pack = double __attribute__((vector_size(64)));
constexpr std::size_t pack_size = 8;
volatile double sink = 0;

#ifdef __x86_64__
#define TETWAVE_FOR_EACH_PROCESSOR __attribute__((target_clones("avx512f", "fma", "default")))
#else
#define TETWAVE_FOR_EACH_PROCESSOR
#endif

/// Independent chains of multiply-adds, which stay in registers if they are few enough.
template <std::size_t n_chains>
__attribute__((always_inline)) inline void run_chains(std::size_t n_rounds) {
  Pack chains[n_chains];
  for (Pack &chain : chains)
    chain = Pack{} + sink;
  const Pack factor = Pack{} + (0.5 + sink);
  for (std::size_t round = 0; round < n_rounds; ++round) {
#pragma GCC unroll 12
    for (Pack &chain : chains)
      chain = chain * factor + factor;
  }
  for (const Pack &chain : chains)
    sink = 0 * (chain[0] + chain[7]);
}

TETWAVE_FOR_EACH_PROCESSOR void multiply_add(std::size_t n, bool few_chains) {
  if (few_chains)
    run_chains<6>(n / (6 * pack_size));
  else
    run_chains<12>(n / (12 * pack_size));
}

TETWAVE_FOR_EACH_PROCESSOR void read_four_streams(const Pack *data, std::size_t quarter) {
  Pack sum{};
  for (std::size_t i = 0; i < quarter; ++i)
    sum += (data[i] + data[quarter + i]) + (data[2 * quarter + i] + data[3 * quarter + i]);
  sink = 0 * (sum[0] + sum[7]);
}

} // namespace

double multiply_adds_per_second() {
  constexpr std::size_t n = 480'000'000;
  const std::vector<double> seconds =
      median_seconds({[] { multiply_add(n, true); }, [] { multiply_add(n, false); }}, 5);
  return n / std::min(seconds[0], seconds[1]);
}

double bytes_per_second() {
  const internal::Field data(std::size_t{1} << 26U, 1);
  const auto read = [&] {
    read_four_streams(reinterpret_cast<const Pack *>(data.data()), data.size() / pack_size / 4);
  };
  return static_cast<double>(sizeof(double) * data.size()) / median_seconds({read}, 5)[0];
}

} // namespace tetwave::benchmark
