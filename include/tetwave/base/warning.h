#pragma once

#include <string>
#include <vector>

namespace tetwave {

/// Something that is doubtful, but may be meant.
struct Warning {
  /// Such as "unresolved-source". It stays the same in later releases; docs/warnings.md has all.
  std::string kind;
  /// What is doubtful, where, and what to change.
  std::string message;
};

using Warnings = std::vector<Warning>;

} // namespace tetwave
