#pragma once

#include "base/messages.h"

#include <fmt/format.h>

#include <cmath>
#include <string_view>
#include <utility>

namespace tetwave::internal {

/// Throws an InputError with a formatted message.
template <typename... Args>
[[noreturn]] void reject(fmt::format_string<Args...> message, Args &&...args) {
  throw InputError(fmt::format(message, std::forward<Args>(args)...));
}

inline void require_positive(std::string_view name, double value) {
  if (!(value > 0) || !std::isfinite(value))
    reject("{} must be positive and finite, but is {}", name, value);
}

} // namespace tetwave::internal
