#include "app/input/value.h"

#include "app/input/numbers.h"
#include "base/text.h"

#include <algorithm>

namespace tetwave::app {
using namespace internal;
namespace {

/// Numbers, and ranges of evenly spaced ones.
std::vector<double> parse_ranges(const std::string &text) {
  constexpr double max_count = 10'000;
  std::vector<double> values;
  for (const std::string &item : split_words(text, ",;")) {
    const std::vector<std::string> parts = split(item, ":");
    std::vector<double> numbers(parts.size());
    std::transform(parts.begin(), parts.end(), numbers.begin(),
                   [](const std::string &part) { return parse_number(part); });
    if (numbers.size() == 1) {
      values.push_back(numbers[0]);
      continue;
    }
    const double count = numbers.back();
    if (numbers.size() != 3 || count < 2 || count > max_count || count != std::floor(count))
      reject("'{}' is no range; write first:last:count, with a count from 2 to {}", excerpt(item),
             max_count);
    for (unsigned k = 0; k < count; ++k) // rounded, so that 0.1:0.5:5 has 0.3
      values.push_back(std::stod(
          fmt::format("{:.13g}", numbers[0] + (numbers[1] - numbers[0]) * k / (count - 1))));
  }
  return values;
}

double in_range(const Value &value, double number, double least, double most) {
  if (number < least || number > most)
    value.fail("must be at {} {:g}, but is {:g}", number < least ? "least" : "most",
               number < least ? least : most, number);
  return number;
}

} // namespace

std::string unquote(const std::string &text) {
  const bool quoted = text.size() > 1 && (text.front() == '"' || text.front() == '\'') &&
                      text.find(text.front(), 1) == text.size() - 1;
  return quoted ? trim(text.substr(1, text.size() - 2)) : text;
}

double Value::number(double least, double most) const {
  if (empty())
    fail("a number is needed");
  return in_range(*this, blame([&] { return parse_number(text); }), least, most);
}

double Value::positive() const {
  if (number() <= 0)
    fail("must be positive, but is {}", text);
  return number(1 / huge);
}

unsigned Value::integer(unsigned least, unsigned most) const {
  const double value = number(least, most);
  if (value != std::floor(value))
    fail("must be a whole number, but is {}", text);
  return static_cast<unsigned>(value);
}

bool Value::flag() const {
  return choice({"false", "true", "no", "yes", "off", "on", "0", "1"}) % 2 == 1;
}

std::vector<double> Value::numbers(double least, double most) const {
  std::vector<double> values = blame(
      [&] { return text.find(':') == std::string::npos ? parse_list(text) : parse_ranges(text); });
  for (const double value : values)
    in_range(*this, value, least, most);
  return values;
}

std::vector<double> Value::tuple(const std::vector<std::size_t> &lengths) const {
  std::vector<double> values = blame([&] { return parse_tuple(text, lengths); });
  for (const double value : values)
    in_range(*this, value, -huge, huge);
  return values;
}

Coordinates<3> Value::point() const {
  const std::vector<double> values = tuple({dim});
  return {values[0], values[1], dim == 3 ? values[2] : 0};
}

std::vector<Coordinates<3>> Value::points() const {
  std::vector<Coordinates<3>> list;
  for (const std::string &piece : split(text, ";"))
    if (!piece.empty())
      list.push_back(part(piece).point());
  return list;
}

std::vector<std::string> Value::names() const {
  std::vector<std::string> list;
  bool quoted = false;
  std::string name;
  for (const char letter : text + ",") {
    quoted = quoted != (letter == '"');
    if (quoted || (letter != ',' && letter != ';')) {
      name += letter;
      continue;
    }
    if (!trim(name).empty())
      list.push_back(unquote(trim(name)));
    name.clear();
  }
  if (quoted)
    fail("a quote is not closed");
  return list;
}

std::vector<std::string> Value::names_or_file() const {
  std::error_code ignored;
  return !empty() && std::filesystem::exists(folder / text, ignored) ? std::vector{text} : names();
}

std::size_t Value::choice(const std::vector<std::string> &choices) const {
  const std::optional<std::size_t> index = find_name(text, choices);
  if (!index || parse_plain_number(text).value_or(0) < 0)
    fail("'{}' is not known; {}", excerpt(text), suggest(text, choices));
  return *index;
}

std::filesystem::path Value::resolve_path() {
  if (empty())
    fail("a file is needed");
  std::error_code ignored;
  if (!std::filesystem::exists(folder / text, ignored))
    std::replace(text.begin(), text.end(), '\\', '/');
  text = std::filesystem::absolute(folder / text).string();
  return text;
}

} // namespace tetwave::app
