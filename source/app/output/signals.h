#pragma once

#include <map>
#include <vector>

namespace tetwave::app {

/// Holds back some signals while it lives, and then raises the last that was not taken.
class HeldSignals {
public:
  explicit HeldSignals(const std::vector<int> &signals);
  ~HeldSignals();
  HeldSignals(const HeldSignals &) = delete;
  HeldSignals &operator=(const HeldSignals &) = delete;

  /// The last that has come since the last call, or 0.
  static int take();

private:
  std::map<int, void (*)(int)> earlier_handlers;
};

} // namespace tetwave::app
