#pragma once

#include <string>
#include <vector>

// The lines and fields of a text file of columns, as spreadsheets and people write them.
namespace tetwave::app {

using Fields = std::vector<std::string>;

struct TableLine {
  /// From 1.
  std::size_t number;
  /// Without the # of a comment.
  std::string text;
  bool is_comment;
};

/// All but the blank ones.
std::vector<TableLine> table_lines(const std::string &text);

/// A space stands for any run of white space, and a unit in brackets then stays with its title.
/// Quotes protect separators.
Fields split_fields(const std::string &line, char separator);

/// Up to the last one that is not empty.
std::size_t count_used(const Fields &fields);

/// With a decimal point or comma.
bool looks_numeric(std::string field);
std::size_t count_numbers(const Fields &fields);

/// Such as #DIV/0! and #N/A.
bool is_spreadsheet_error(const std::string &field);

/// The first separator that finds enough numbers in a line of data.
char find_separator(const std::string &line, std::size_t n_numbers);

/// Whether some field has a comma that cannot group thousands, which settles all the others.
bool has_decimal_commas(const std::vector<Fields> &rows);

double parse_field(std::string field, bool decimal_commas);

/// Whether the fields are units such as m and [s], or dashes.
bool is_row_of_units(const Fields &fields);

} // namespace tetwave::app
