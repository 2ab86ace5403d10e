#include <benchmarks/benchmarks.h>

#include <operators/kernels/targets.h>
#include <space/field.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "benchmarks/limits.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tetwave::benchmark::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
constexpr std::size_t width = hn::MaxLanes(Tag());

/// In independent chains, enough to hide the latency and few enough to stay in registers.
double multiply_add(std::size_t n, double seed) {
  constexpr std::size_t n_chains = 12;
  hn::Vec<Tag> chains[n_chains];
  for (std::size_t k = 0; k < n_chains; ++k)
    chains[k] = hn::Set(Tag(), seed * static_cast<double>(k));
  const auto factor = hn::Set(Tag(), seed);
  for (std::size_t done = 0; done < n; done += n_chains * width) {
#pragma GCC unroll 12
    for (auto &chain : chains)
      chain = hn::MulAdd(chain, factor, factor);
  }
  double sum = 0;
#pragma GCC unroll 12
  for (const auto &chain : chains)
    sum += hn::GetLane(hn::SumOfLanes(Tag(), chain));
  return sum;
}

double read_four_streams(const double *data, std::size_t quarter) {
  auto sum = hn::Zero(Tag());
  for (const double *at = data; at < data + quarter; at += width)
    sum = hn::Add(sum, hn::Add(hn::Add(hn::Load(Tag(), at), hn::Load(Tag(), at + quarter)),
                               hn::Add(hn::Load(Tag(), at + 2 * quarter),
                                       hn::Load(Tag(), at + 3 * quarter))));
  return hn::GetLane(hn::SumOfLanes(Tag(), sum));
}

} // namespace tetwave::benchmark::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tetwave::benchmark {

HWY_EXPORT(multiply_add);
HWY_EXPORT(read_four_streams);

double multiply_adds_per_second() {
  constexpr std::size_t n = 480'000'000;
  return n / median_seconds({[] { HWY_DYNAMIC_DISPATCH(multiply_add)(n, 0.5); }}, 5)[0];
}

double bytes_per_second() {
  const internal::Field data(std::size_t{1} << 26U, 1);
  const auto read = [&] { HWY_DYNAMIC_DISPATCH(read_four_streams)(data.data(), data.size() / 4); };
  return static_cast<double>(sizeof(double) * data.size()) / median_seconds({read}, 5)[0];
}

} // namespace tetwave::benchmark
#endif
