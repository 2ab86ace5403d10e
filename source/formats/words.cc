#include "formats/words.h"

#include "base/files.h"

#include <algorithm>
#include <charconv>

namespace tetwave::internal {

namespace {
bool is_blank(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}
} // namespace

std::string read_long_text(const std::filesystem::path &file) {
  const std::string bytes = read_bytes(file, max_data_bytes);
  return in_context(file.string(), [&] { return decode_text(bytes); });
}

std::uint64_t as_whole(double value) {
  if (!(value >= 0 && value < 9e15) || value != std::floor(value))
    reject("expected a whole number that is not negative, but found {:g}", value);
  return static_cast<std::uint64_t>(value);
}

int as_integer(double value) {
  if (!(std::abs(value) < 2147483647) || value != std::floor(value))
    reject("expected a whole number, but found {:g}", value);
  return static_cast<int>(value);
}

std::size_t Words::line_number() const {
  return 1 + std::count(text.begin(), text.begin() + mark, '\n');
}

bool Words::at_end() {
  while (position < text.size() && (is_blank(text[position]) || text[position] == comment))
    position =
        text[position] == comment ? std::min(text.find('\n', position), text.size()) : position + 1;
  return position == text.size();
}

std::string_view Words::word() {
  if (at_end())
    fail("the file ends too early; it is truncated, or a count in it is wrong");
  mark = position;
  while (position < text.size() && !is_blank(text[position]) && text[position] != comment)
    ++position;
  return text.substr(mark, position - mark);
}

std::string_view Words::peek() {
  return at_end() ? std::string_view() : Words(*this).word();
}

double Words::number() {
  const std::string_view given = word();
  double value = 0;
  if (const auto [stop, error] = std::from_chars(given.data(), given.data() + given.size(), value);
      error == std::errc() && stop == given.data() + given.size() && std::isfinite(value))
    return value;
  const std::optional<double> other = parse_plain_number(given);
  if (!other)
    fail("expected a number, but found '{}'", excerpt(given));
  return *other;
}

std::uint64_t Words::whole() {
  const double value = number();
  if (!(value >= 0 && value < 9e15) || value != std::floor(value))
    fail("expected a whole number that is not negative, but found {:g}", value);
  return static_cast<std::uint64_t>(value);
}

int Words::integer() {
  const double value = number();
  if (!(std::abs(value) < 2147483647) || value != std::floor(value))
    fail("expected a whole number, but found {:g}", value);
  return static_cast<int>(value);
}

std::size_t Words::count() {
  const std::uint64_t n = whole();
  if (n > text.size() - position)
    fail("the file is too short for a count of {}; it may be truncated", n);
  return n;
}

std::string_view Words::rest_of_line() {
  mark = position;
  const std::size_t end = std::min(text.find('\n', position), text.size());
  position = std::min(end + 1, text.size());
  const std::string_view line = text.substr(mark, end - mark);
  return line.substr(0, line.find(comment));
}

std::vector<double> Words::line_of_numbers() {
  std::vector<double> numbers{number()};
  for (;;) {
    while (position < text.size() && is_blank(text[position]) && text[position] != '\n')
      ++position;
    if (position == text.size() || text[position] == '\n' || text[position] == comment)
      return numbers;
    numbers.push_back(number());
  }
}

std::string_view Words::bytes(std::size_t n) {
  if (n > text.size() - position)
    fail("the file ends too early; it is truncated, or a count in it is wrong");
  position += n;
  return text.substr(position - n, n);
}

} // namespace tetwave::internal
