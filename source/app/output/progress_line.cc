#include "app/output/progress_line.h"

#include <fmt/format.h>
#include <unistd.h>

namespace tetwave::app {

std::string describe_duration(double seconds) {
  constexpr double day = 86400;
  if (seconds < 0.01)
    return "under 0.01 s";
  if (seconds < 99)
    return fmt::format("{:.2g} s", seconds);
  if (seconds < 5940)
    return fmt::format("{:.2g} min", seconds / 60);
  if (seconds < 3 * day)
    return fmt::format("{:.1f} h", seconds / 3600);
  return seconds < 730 * day ? fmt::format("{:.3g} days", seconds / day)
                             : fmt::format("{:.3g} years", seconds / (365.25 * day));
}

void ProgressLine::clear() {
  if (dirty)
    std::fputs("\r\033[K", stderr);
  dirty = false;
}

void ProgressLine::note(const std::string &text) {
  clear();
  if (enabled)
    std::fputs((text + "\n").c_str(), stderr);
}

void ProgressLine::update(const std::string &stage, double fraction) {
  static const bool on_terminal = isatty(STDERR_FILENO) != 0;
  const Clock::time_point now = Clock::now();
  if (stage != current_stage || fraction <= first_fraction) {
    current_stage = stage;
    stage_start = now;
    first_fraction = fraction;
  }
  if (!enabled || now - last_shown < std::chrono::milliseconds(on_terminal ? 100 : 10000))
    return;
  last_shown = now;
  std::string text = fmt::format("  {}: {:.0f}%", stage, 100 * fraction);
  if (const double elapsed = std::chrono::duration<double>(now - stage_start).count(); elapsed > 1)
    text += fmt::format(", {} remaining",
                        describe_duration(elapsed * (1 - fraction) / (fraction - first_fraction)));
  clear();
  std::fputs((text + (on_terminal ? "" : "\n")).c_str(), stderr);
  dirty = on_terminal;
}

} // namespace tetwave::app
