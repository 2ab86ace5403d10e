#include "app/input/table_fields.h"

#include "base/errors.h"
#include "base/text.h"

#include <algorithm>

namespace tetwave::app {

using namespace internal;

std::vector<TableLine> table_lines(const std::string &text) {
  std::vector<TableLine> lines;
  for (std::size_t first = 0, number = 1; first < text.size(); ++number) {
    const std::size_t end = std::min(text.find('\n', first), text.size());
    const std::string_view whole = std::string_view(text).substr(first, end - first);
    const std::string line = trim(whole);
    first = end + 1;
    if (line.find_first_not_of(",; \t") == std::string::npos)
      continue;
    if (line[0] == '#' && !is_spreadsheet_error(line.substr(0, line.find_first_of(",; \t")))) {
      lines.push_back({number, trim(line.substr(1)), true});
      continue;
    }
    if (std::count(line.begin(), line.end(), '"') % 2 == 1)
      reject("line {}: a quote is not closed on its line", number);
    // Tabs at the end stand for empty fields.
    const std::string_view tail = whole.substr(whole.find_last_not_of(" \t\r") + 1);
    const auto n_tabs = static_cast<std::size_t>(std::count(tail.begin(), tail.end(), '\t'));
    lines.push_back({number, line + std::string(n_tabs, '\t'), false});
  }
  return lines;
}

Fields split_fields(const std::string &line, char separator) {
  Fields fields(1);
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = line[i] == '\t' && separator == ' ' ? ' ' : line[i];
    if (c == '"' && quoted && line[i + 1] == '"') {
      fields.back() += line[++i];
    } else if (c == '"') {
      quoted = !quoted;
    } else if (c != separator || quoted) {
      fields.back() += c;
    } else if (separator != ' ' || !fields.back().empty()) {
      fields.emplace_back();
    }
  }
  std::transform(fields.begin(), fields.end(), fields.begin(), trim);
  if (separator != ' ')
    return fields;
  Fields joined;
  for (std::size_t k = 0; k < count_used(fields); ++k)
    if (k > 0 && fields[k].find_first_of("([") == 0 && !looks_numeric(joined.back()) &&
        joined.back().find_first_of("([") == std::string::npos)
      joined.back() += " " + fields[k];
    else
      joined.push_back(fields[k]);
  return joined;
}

std::size_t count_used(const Fields &fields) {
  return fields.rend() - std::find_if(fields.rbegin(), fields.rend(),
                                      [](const std::string &field) { return !field.empty(); });
}

bool looks_numeric(std::string field) {
  std::replace(field.begin(), field.end(), ',', '.');
  return parse_plain_number(field).has_value();
}

std::size_t count_numbers(const Fields &fields) {
  return std::count_if(fields.begin(), fields.end(), looks_numeric);
}

bool is_spreadsheet_error(const std::string &field) {
  return field.find('#') == 0 &&
         find_name(field, {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"});
}

char find_separator(const std::string &line, std::size_t n_numbers) {
  for (const char separator : {';', '\t', ' ', ','}) {
    const Fields fields = split_fields(line, separator);
    const auto ends_in_comma = [](const std::string &field) {
      return !field.empty() && (field.back() == ',' || field.front() == ',');
    };
    if (count_numbers(fields) >= n_numbers &&
        std::none_of(fields.begin(), fields.end(), ends_in_comma))
      return separator;
  }
  return line.find(';') != std::string::npos ? ';'
                                             : (line.find(',') != std::string::npos ? ',' : ' ');
}

bool has_decimal_commas(const std::vector<Fields> &rows) {
  for (const Fields &fields : rows)
    for (const std::string &field : fields)
      if (const std::size_t comma = field.find(',');
          comma != std::string::npos && looks_numeric(field) &&
          (field.size() != comma + 4 || field.find_first_of("123456789") > comma))
        return true;
  return false;
}

double parse_field(std::string field, bool decimal_commas) {
  std::replace(field.begin(), field.end(), ',', decimal_commas ? '.' : ',');
  return parse_number(field);
}

bool is_row_of_units(const Fields &fields) {
  const Fields units{"m",      "km",     "cm",      "mm",   "um",      "µm",   "nm",
                     "ft",     "feet",   "mi",      "s",    "sec",     "ms",   "msec",
                     "us",     "µs",     "ns",      "min",  "Pa",      "kPa",  "MPa",
                     "N",      "V",      "rad",     "deg",  "degrees", "°",    "g",
                     "metres", "meters", "seconds", "unit", "units",   "none", "strain"};
  bool has_any = false;
  for (const std::string &field : fields) {
    const Fields words = split_words(field, "()[]/^*-_=: ");
    if (!words.empty() && !find_name(words[0], units))
      return false;
    has_any = has_any || !field.empty();
  }
  return has_any;
}

} // namespace tetwave::app
