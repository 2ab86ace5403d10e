#pragma once

#include <string>
#include <variant>
#include <vector>

namespace tetwave::app {

/// One table, for the screen, a CSV file and the report.
struct Table {
  using Cell = std::variant<std::string, double>;

  std::string name; ///< of its file
  std::string title;
  std::vector<std::string> columns;
  std::vector<std::vector<Cell>> rows;

  std::string as_text() const;
  /// Text that a spreadsheet would run as a formula gets an apostrophe in front.
  std::string as_csv() const;
  std::string as_html() const;
};

std::string csv_field(const std::string &text);

} // namespace tetwave::app
