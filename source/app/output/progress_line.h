#pragma once

#include <chrono>
#include <string>

namespace tetwave::app {

/// Progress on standard error: one line that is rewritten on a terminal, and a new line every ten
/// seconds elsewhere.
class ProgressLine {
public:
  explicit ProgressLine(bool enabled = true) : enabled(enabled) {}
  ~ProgressLine() { clear(); }
  ProgressLine(const ProgressLine &) = delete;
  ProgressLine &operator=(const ProgressLine &) = delete;

  /// A line that stays.
  void note(const std::string &text);

  /// Also shows the time that remains of this stage.
  void update(const std::string &stage, double fraction);

private:
  using Clock = std::chrono::steady_clock;

  void clear();

  bool enabled;
  bool dirty = false;
  std::string current_stage;
  double first_fraction = 0;
  Clock::time_point stage_start;
  Clock::time_point last_shown = Clock::now();
};

/// Such as "3.2 s", "14 min" or "2.5 h".
std::string describe_duration(double seconds);

} // namespace tetwave::app
