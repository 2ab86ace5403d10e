#pragma once

#include <tetwave/base/warning.h>

#include <filesystem>
#include <string>
#include <vector>

namespace tetwave::app {

/// One line of a file of columns.
struct Record {
  std::string name;
  std::vector<double> numbers;
};

/// What the columns are. Each has the words that a header may call it by, the usual one first.
struct ColumnLayout {
  std::vector<std::vector<std::string>> numbers;
  /// Whether there may be a column of names.
  bool named = false;

  /// Such as "x, y, z".
  std::string usual_names() const;
};

/// Columns between commas, semicolons, tabs or spaces, after any title and header rows. Blank lines
/// and those that begin with # are skipped, and so are totals at the end. It adds to `warnings`.
std::vector<Record> parse_columns(const std::string &text, const ColumnLayout &layout,
                                  Warnings &warnings);
std::vector<Record> read_columns(const std::filesystem::path &file, const ColumnLayout &layout,
                                 Warnings &warnings);

} // namespace tetwave::app
