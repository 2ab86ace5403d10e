#pragma once

#include "app/input/table_fields.h"

namespace tetwave::app {

/// A column of times and any number of others, below a row of titles, which may be a comment.
class TitledColumns {
public:
  explicit TitledColumns(const std::string &text);

  /// Only the columns that are asked for must hold numbers.
  std::vector<double> numbers(std::size_t column) const;

  Fields titles;
  /// The one with a title such as "time", or else the first.
  std::size_t time_column = 0;
  /// What stands below its title; may be empty.
  std::string time_unit;

private:
  std::vector<Fields> rows;
  std::vector<std::size_t> line_numbers;
  bool decimal_commas = false;
};

} // namespace tetwave::app
