#include "operators/kernels/kernels.h"

#include "operators/kernels/targets.h"

// Highway reads this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "operators/kernels/kernels.cc"
#include <hwy/foreach_target.h>

#include "operators/kernels/correlation-inl.h"
#include "operators/kernels/dg-inl.h"
#include "operators/kernels/lumped-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tetwave::internal::HWY_NAMESPACE {

template <typename Real>
constexpr Kernels<Real> table_of(const char *instruction_set) {
  return {instruction_set, lanes<Real>,     add_lumped<Real>, finish<Real>,   relax<Real>,
          divide<Real>,    dg_traces<Real>, dg_finish<Real>,  correlate<Real>};
}

const std::tuple<Kernels<double>, Kernels<float>> *kernel_tables() {
  static const std::tuple tables{table_of<double>(hwy::TargetName(HWY_TARGET)),
                                 table_of<float>(hwy::TargetName(HWY_TARGET))};
  return &tables;
}

} // namespace tetwave::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tetwave::internal {

HWY_EXPORT(kernel_tables);

template <typename Real>
const Kernels<Real> &kernels() {
  return std::get<Kernels<Real>>(*HWY_DYNAMIC_DISPATCH(kernel_tables)());
}

template const Kernels<double> &kernels();
template const Kernels<float> &kernels();

} // namespace tetwave::internal
#endif
