#pragma once

#include <set>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace tetwave::app {

/// Both texts must outlive the table.
struct Column {
  std::string_view name;
  /// In words for a newcomer; shown below the table.
  std::string_view meaning;
};

/// A result with the paper's figure, which follows it in brackets. CSV files hold ours alone.
struct BesidePublished {
  double ours;
  double published;
};

/// One table, for the screen, a CSV file and the report.
struct Table {
  using Cell = std::variant<std::string, double, BesidePublished>;

  std::string name; ///< of its file
  std::string title;
  std::vector<Column> columns;
  std::vector<std::vector<Cell>> rows;
  /// Shown after the meanings of the columns.
  std::string remark = {};

  std::string as_text() const;
  /// Leaves out the meanings and remarks that are in `explained`, and adds the others to it.
  std::string as_text(std::set<std::string_view> &explained) const;
  /// Text that a spreadsheet would run as a formula gets an apostrophe in front.
  std::string as_csv() const;
  std::string as_html() const;
  /// A tabular, which needs no package.
  std::string as_latex() const;
};

std::string csv_field(const std::string &text);

} // namespace tetwave::app
