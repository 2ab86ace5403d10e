#include "app/output/table.h"

#include "base/text.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace tetwave::app {

using internal::escape_markup;
namespace {

std::string for_reading(const Table::Cell &cell) {
  if (const auto *text = std::get_if<std::string>(&cell))
    return *text;
  if (const auto *both = std::get_if<BesidePublished>(&cell))
    return fmt::format("{} [{:g}]", for_reading(both->ours), both->published);
  const double number = std::get<double>(cell);
  const double size = std::abs(number);
  if (size < 1e6 && (number == std::round(number) || size >= 1000))
    return fmt::format("{:.0f}", number);
  return size >= 0.001 && size < 1000 ? fmt::format("{:#.4g}", number)
                                      : fmt::format("{:.3e}", number);
}

std::string for_csv(const Table::Cell &cell) {
  if (const auto *text = std::get_if<std::string>(&cell))
    return csv_field(*text);
  const auto *both = std::get_if<BesidePublished>(&cell);
  return fmt::format("{}", both != nullptr ? both->ours : std::get<double>(cell));
}

std::string for_latex(const Table::Cell &cell) {
  std::string text;
  if (const auto *plain = std::get_if<std::string>(&cell)) {
    for (const char letter : *plain)
      text += letter == '\\'                   ? "\\textbackslash{}"
              : letter == '~' || letter == '^' ? fmt::format("\\{}{{}}", letter)
              : std::string_view("<>|").find(letter) != std::string_view::npos
                  ? fmt::format("${}$", letter)
              : std::string_view("&%$#_{}").find(letter) != std::string_view::npos
                  ? fmt::format("\\{}", letter)
                  : std::string(1, letter);
    return text.find_first_of("[*") == 0 ? "{}" + text
                                         : text; // or the last row's end would take it
  }
  if (const auto *both = std::get_if<BesidePublished>(&cell))
    return fmt::format("{} [{}]", for_latex(both->ours), for_latex(both->published));
  text = for_reading(cell);
  const std::size_t e = text.find('e');
  return e == std::string::npos ? "$" + text + "$"
                                : fmt::format("${}\\times10^{{{}}}$", text.substr(0, e),
                                              std::stoi(text.substr(e + 1)));
}

std::vector<Table::Cell> names_of(const std::vector<Column> &columns) {
  std::vector<Table::Cell> names;
  names.reserve(columns.size());
  for (const Column &column : columns)
    names.emplace_back(std::string(column.name));
  return names;
}

/// Indented lines that fit a terminal.
std::string wrapped(std::string_view text) {
  constexpr std::size_t width = 80;
  std::string lines;
  std::string line = "   ";
  for (const std::string &word : internal::split_words(text)) {
    if (line.size() + word.size() >= width)
      lines += std::exchange(line, "     ") + "\n";
    line += " " + word;
  }
  return lines + line + "\n";
}

} // namespace

std::string csv_field(const std::string &text) {
  const std::string inert = text.find_first_of("=+-@\t\r") == 0 ? "'" + text : text;
  return inert.find_first_of(",;\"\n\r") == std::string::npos
             ? inert
             : '"' + boost::replace_all_copy(inert, "\"", "\"\"") + '"';
}

std::string Table::as_text() const {
  std::set<std::string_view> explained;
  return as_text(explained);
}

std::string Table::as_text(std::set<std::string_view> &explained) const {
  std::vector<std::vector<std::string>> lines;
  const auto add_line = [&](const std::vector<Cell> &row) {
    std::vector<std::string> &line = lines.emplace_back(row.size());
    std::transform(row.begin(), row.end(), line.begin(), for_reading);
  };
  add_line(names_of(columns));
  std::for_each(rows.begin(), rows.end(), add_line);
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
  for (const Column &column : columns)
    if (explained.insert(column.meaning).second)
      text += wrapped(fmt::format("{}: {}", column.name, column.meaning));
  return !remark.empty() && explained.insert(remark).second ? text + wrapped(remark) : text;
}

std::string Table::as_csv() const {
  std::string text;
  const auto add_line = [&](const std::vector<Cell> &row) {
    for (const Cell &cell : row)
      text += for_csv(cell) + ",";
    text.back() = '\n';
  };
  add_line(names_of(columns));
  std::for_each(rows.begin(), rows.end(), add_line);
  return text;
}

std::string Table::as_latex() const {
  std::string text =
      fmt::format("% {}\n\\begin{{tabular}}{{l{}}}\n\\hline\n",
                  boost::replace_all_copy(title, "\n", " "), std::string(columns.size() - 1, 'r'));
  const auto add_line = [&](const std::vector<Cell> &row) {
    for (const Cell &cell : row)
      text += for_latex(cell) + (&cell == &row.back() ? " \\\\\n" : " & ");
  };
  add_line(names_of(columns));
  text += "\\hline\n";
  std::for_each(rows.begin(), rows.end(), add_line);
  return text + "\\hline\n\\end{tabular}\n";
}

std::string Table::as_html() const {
  std::string html =
      fmt::format("<h2>{}</h2>\n<div class=\"table\"><table>\n<tr>", escape_markup(title));
  std::string legend;
  for (const Column &column : columns) {
    const std::string label = escape_markup(std::string(column.name));
    html += fmt::format("<th>{}</th>", label);
    legend +=
        fmt::format("<dt>{}</dt><dd>{}</dd>\n", label, escape_markup(std::string(column.meaning)));
  }
  for (const std::vector<Cell> &row : rows) {
    html += "</tr>\n<tr>";
    for (const Cell &cell : row)
      html += fmt::format("<td{}>{}</td>",
                          std::holds_alternative<BesidePublished>(cell) ? " class=\"pair\"" : "",
                          escape_markup(for_reading(cell)));
  }
  html += fmt::format("</tr>\n</table></div>\n<dl>\n{}</dl>\n", legend);
  return remark.empty() ? html
                        : html + fmt::format("<p class=\"remark\">{}</p>\n", escape_markup(remark));
}

} // namespace tetwave::app
