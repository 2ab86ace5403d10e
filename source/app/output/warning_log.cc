#include "app/output/warning_log.h"

#include "base/errors.h"

#include <unistd.h>

#include <algorithm>

namespace tetwave::app {

namespace {

void print_warning(const Warning &warning) {
  const char *over_progress = isatty(STDERR_FILENO) != 0 ? "\r\033[K" : "";
  std::fputs((over_progress + describe_warning(warning) + "\n").c_str(), stderr);
}

} // namespace

std::string describe_warning(const Warning &warning) {
  return fmt::format("Warning ({}): {}", warning.kind, warning.message);
}

void WarningLog::add(const Warning &warning) {
  constexpr std::ptrdiff_t most_of_a_kind = 20;
  if (std::count_if(list.begin(), list.end(),
                    [&](const Warning &old) { return old.kind == warning.kind; }) >=
          most_of_a_kind ||
      std::any_of(list.begin(), list.end(),
                  [&](const Warning &old) { return old.message == warning.message; }))
    return;
  list.push_back(warning);
  if (prints)
    print_warning(warning);
}

void WarningLog::add(const Warnings &warnings) {
  for (const Warning &warning : warnings)
    add(warning);
}

void WarningLog::start_printing() {
  prints = true;
  std::for_each(list.begin(), list.end(), print_warning);
}

void WarningLog::refuse_any() const {
  if (!list.empty())
    internal::reject("--strict allows no warning, and there {}",
                     list.size() == 1 ? "is one" : fmt::format("are {}", list.size()));
}

} // namespace tetwave::app
