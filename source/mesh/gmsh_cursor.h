#pragma once

#include "base/errors.h"
#include "base/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <cstring>

namespace tetwave::internal {

/// Reads words and numbers from the bytes of a Gmsh file, never past their end.
class GmshCursor {
public:
  explicit GmshCursor(std::string_view bytes) : bytes(bytes) {}

  bool binary = false;
  bool swapped = false;
  std::string section;

  template <typename... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> message, Args &&...args) const {
    const std::string place =
        binary
            ? fmt::format("byte {}", position)
            : fmt::format("line {}", 1 + std::count(bytes.begin(), bytes.begin() + position, '\n'));
    reject("{}: {}", place, fmt::format(message, std::forward<Args>(args)...));
  }

  bool at_end() {
    while (position < bytes.size() && is_space(bytes[position]))
      ++position;
    return position == bytes.size();
  }

  std::string_view word() {
    if (at_end())
      fail_truncated();
    const std::size_t start = position;
    while (position < bytes.size() && !is_space(bytes[position]))
      ++position;
    return bytes.substr(start, position - start);
  }

  /// The rest of the line, whose end is consumed.
  std::string_view line() {
    const std::size_t start = position;
    const std::size_t end = std::min(bytes.find('\n', start), bytes.size());
    position = std::min(end + 1, bytes.size());
    return bytes.substr(start, end - start);
  }

  /// A number that is text even in a binary file.
  template <typename Number>
  Number text_number() {
    std::string_view text = word();
    if (text.front() == '+')
      text.remove_prefix(1);
    Number value{};
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || stop != text.data() + text.size())
      fail("expected a number in ${}, but found '{}'", section, excerpt(text));
    return value;
  }

  template <typename Number>
  Number number() {
    if (!binary)
      return text_number<Number>();
    std::array<char, sizeof(Number)> raw{};
    if (bytes.size() - position < raw.size())
      fail_truncated();
    position += bytes.copy(raw.data(), raw.size(), position);
    if (swapped)
      std::reverse(raw.begin(), raw.end());
    Number value{};
    std::memcpy(&value, raw.data(), raw.size());
    return value;
  }

  template <typename Number>
  void skip(std::uint64_t count) {
    for (std::uint64_t i = 0; i < count; ++i)
      number<Number>();
  }

  void end_section() {
    if (const std::string_view found = word(); found != "$End" + section)
      fail("expected $End{} but found '{}'; the file is truncated or its counts are wrong", section,
           excerpt(found));
  }

  void skip_section() {
    const std::size_t end = bytes.find("$End" + section, position);
    if (end == std::string_view::npos)
      fail_truncated();
    position = end;
  }

private:
  static bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

  [[noreturn]] void fail_truncated() const {
    fail("the file is truncated: it ends inside ${}", excerpt(section));
  }

  std::string_view bytes;
  std::size_t position = 0;
};

} // namespace tetwave::internal
