#pragma once

#include <tetwave/base/exceptions.h>

#include <array>
#include <charconv>
#include <cstdio>
#include <string>
#include <string_view>
#include <type_traits>

// Messages from the standard library alone, as the library `elements` needs them. All other code
// has reject() of errors.h, which formats with fmt.
namespace tetwave::internal {

/// Texts and numbers, one after another. A number gets the fewest digits that identify it.
template <typename... Parts>
std::string concatenate(const Parts &...parts) {
  std::string text;
  const auto append = [&](const auto &part) {
    if constexpr (std::is_arithmetic_v<std::decay_t<decltype(part)>>) {
      std::array<char, 32> digits{};
      text.append(digits.data(),
                  std::to_chars(digits.data(), digits.data() + digits.size(), part).ptr);
    } else {
      text += part;
    }
  };
  (append(parts), ...);
  return text;
}

template <typename Iterator>
std::string with_separators(Iterator first, Iterator end, std::string_view separator) {
  std::string text;
  for (Iterator entry = first; entry != end; ++entry)
    text += concatenate(entry == first ? "" : separator, *entry);
  return text;
}

/// The number with so many significant digits, such as 0.0123 or 1.23e-07.
inline std::string with_digits(int n_digits, double number) {
  std::array<char, 32> digits{};
  std::snprintf(digits.data(), digits.size(), "%.*g", n_digits, number);
  return digits.data();
}

/// Throws an InputError whose message is the parts, one after another.
template <typename... Parts>
[[noreturn]] void refuse_input(const Parts &...parts) {
  throw InputError(concatenate(parts...));
}

/// Runs `work`, and puts `place` in front of the message of any InputError.
template <typename Work>
decltype(auto) in_context(std::string_view place, const Work &work) {
  try {
    return work();
  } catch (const InputError &error) {
    refuse_input(place, ": ", error.what());
  }
}

} // namespace tetwave::internal
