#pragma once

#include <tetwave/base/warning.h>

namespace tetwave::app {

/// The warnings of a run, each once.
class WarningLog {
public:
  void add(const Warning &warning);
  void add(const Warnings &warnings);
  /// Prints those so far on standard error, and later ones as they come.
  void start_printing();
  /// An InputError if there are any.
  void refuse_any() const;

  const Warnings &all() const { return list; }

private:
  Warnings list;
  bool prints = false;
};

/// One line.
std::string describe_warning(const Warning &warning);

} // namespace tetwave::app
