#pragma once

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
};

/// Columns between commas, semicolons, tabs or spaces, after any title and header rows. Blank lines
/// and those that begin with # are skipped.
std::vector<Record> parse_columns(const std::string &text, const ColumnLayout &layout);
std::vector<Record> read_columns(const std::filesystem::path &file, const ColumnLayout &layout);

} // namespace tetwave::app
