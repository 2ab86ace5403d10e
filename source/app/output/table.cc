#include "app/output/table.h"

#include "base/text.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tetwave::app {

using internal::escape_markup;
namespace {

std::string for_reading(const Table::Cell &cell) {
  if (const auto *text = std::get_if<std::string>(&cell))
    return *text;
  const double number = std::get<double>(cell);
  const double size = std::abs(number);
  if (size < 1e6 && (number == std::round(number) || size >= 1000))
    return fmt::format("{:.0f}", number);
  return size >= 0.001 && size < 1000 ? fmt::format("{:#.4g}", number)
                                      : fmt::format("{:.3e}", number);
}

} // namespace

std::string csv_field(const std::string &text) {
  const std::string inert = text.find_first_of("=+-@\t\r") == 0 ? "'" + text : text;
  return inert.find_first_of(",;\"\n\r") == std::string::npos
             ? inert
             : '"' + boost::replace_all_copy(inert, "\"", "\"\"") + '"';
}

std::string Table::as_text() const {
  std::vector<std::vector<std::string>> lines{columns};
  for (const std::vector<Cell> &row : rows) {
    std::vector<std::string> &line = lines.emplace_back(row.size());
    std::transform(row.begin(), row.end(), line.begin(), for_reading);
  }
  std::vector<std::size_t> widths(columns.size());
  for (const auto &line : lines)
    for (std::size_t c = 0; c < line.size(); ++c)
      widths[c] = std::max(widths[c], line[c].size());
  std::string text = title + "\n";
  for (const auto &line : lines) {
    for (std::size_t c = 0; c < line.size(); ++c)
      text += c == 0 ? fmt::format("  {:<{}}", line[c], widths[c])
                     : fmt::format("  {:>{}}", line[c], widths[c]);
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string Table::as_csv() const {
  std::string text;
  const auto add_line = [&](const std::vector<Cell> &row) {
    for (const Cell &cell : row)
      text += (std::holds_alternative<double>(cell) ? fmt::format("{}", std::get<double>(cell))
                                                    : csv_field(std::get<std::string>(cell))) +
              ",";
    text.back() = '\n';
  };
  add_line({columns.begin(), columns.end()});
  std::for_each(rows.begin(), rows.end(), add_line);
  return text;
}

std::string Table::as_html() const {
  std::string html =
      fmt::format("<h2>{}</h2>\n<div class=\"table\"><table>\n<tr>", escape_markup(title));
  for (const std::string &column : columns)
    html += fmt::format("<th>{}</th>", escape_markup(column));
  for (const std::vector<Cell> &row : rows) {
    html += "</tr>\n<tr>";
    for (const Cell &cell : row)
      html += fmt::format("<td>{}</td>", escape_markup(for_reading(cell)));
  }
  return html + "</tr>\n</table></div>\n";
}

} // namespace tetwave::app
