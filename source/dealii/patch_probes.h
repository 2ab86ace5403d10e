#pragma once

namespace tetwave::internal {

/// What tetwave::patches tells the elements; all null in a program without it.
struct PatchProbes {
  void (*warn_of_link_order)() = nullptr;
  bool (*multigrid_is_mended)() = nullptr;
};
PatchProbes &patch_probes();

} // namespace tetwave::internal
