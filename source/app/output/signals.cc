#include "app/output/signals.h"

#include <atomic>
#include <csignal>

namespace tetwave::app {

namespace {

std::atomic<int> pending_signal = 0;

} // namespace

HeldSignals::HeldSignals(const std::vector<int> &signals) {
  for (const int signal : signals)
    earlier_handlers[signal] = std::signal(signal, [](int number) { pending_signal = number; });
}

HeldSignals::~HeldSignals() {
  for (const auto &[signal, handler] : earlier_handlers)
    std::signal(signal, handler);
  if (const int signal = take(); signal != 0)
    std::raise(signal);
}

int HeldSignals::take() {
  return pending_signal.exchange(0);
}

} // namespace tetwave::app
