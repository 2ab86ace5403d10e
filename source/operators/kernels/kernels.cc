#include "operators/kernels/kernels.h"

#include "operators/kernels/targets.h"

// Highway reads this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "operators/kernels/kernels.cc"
#include <hwy/foreach_target.h>

#include "operators/kernels/dg-inl.h"
#include "operators/kernels/lumped-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tetwave::internal::HWY_NAMESPACE {

const Kernels *kernel_table() {
  static const Kernels table{
      hwy::TargetName(HWY_TARGET), lanes, add_lumped, finish, dg_traces, dg_finish};
  return &table;
}

} // namespace tetwave::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tetwave::internal {

HWY_EXPORT(kernel_table);

const Kernels &kernels() {
  return *HWY_DYNAMIC_DISPATCH(kernel_table)();
}

} // namespace tetwave::internal
#endif
