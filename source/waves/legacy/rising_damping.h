#pragma once

#include "space/nodal_memory.h"
#include "waves/equation/layer.h"
#include "waves/stages/stage.h"

namespace tetwave::internal {

/// The damping that the layer had up to release 1.4, for the checkpoints of those runs. It divides
/// accelerations by 1 + d / (shift + i omega), where each node's d rises from 0 some time after the
/// first wave. After an alarm it rises at all nodes, and 15 times as fast.
template <typename Real>
class RisingDamping : public Stage<Real> {
public:
  /// In dominant periods: the wait from the arrival of the first wave, and the rise after it.
  static constexpr double patience = 30;
  static constexpr double rise = 15;

  /// Collective.
  RisingDamping(const Model &model, const Layer &layer, const std::vector<Source<3>> &sources)
      : RisingDamping(model, rates_and_times(model, layer, sources), rise * layer.period) {}

  void start(double step) override {
    gain = static_cast<Real>(low_pass_gain(shift, step));
    memory.clear();
  }
  void apply(const typename Stage<Real>::Input &input, Real *acceleration) override;
  void copy_state(StateCopy &copy) override {
    copy.begin("layer damping");
    memory.copy_state(copy);
  }

private:
  /// By node, the final d and the time at which it begins to rise.
  static std::vector<Field> rates_and_times(const Model &model, const Layer &layer,
                                            const std::vector<Source<3>> &sources);
  RisingDamping(const Model &model, const std::vector<Field> &rates_and_times, double rise_time);

  NodalMemory<Real> memory;
  const NodeLayout &layout;
  const double shift;
  const double rise_time;
  Real gain = 0;
  /// d over the shift, and the time over that of the rise.
  NodalMemory<Real> factors;
};

} // namespace tetwave::internal
