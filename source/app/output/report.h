#pragma once

#include "app/output/plot.h"
#include "app/output/table.h"
#include "app/output/warning_log.h"
#include "base/json.h"

#include <filesystem>
#include <functional>
#include <map>

namespace tetwave::app {

/// Everything that a run has to say.
struct Report {
  std::string title;
  /// They head the page, and are in each JSON file.
  Warnings warnings;
  /// Paragraphs, before all else but warnings.
  std::vector<std::string> conclusion;
  /// Shown on the screen and the page, and saved as CSV.
  std::vector<Table> tables;
  /// Shown on the page, and saved as SVG.
  std::vector<Figure> figures;
  /// Further files, by name.
  std::map<std::string, std::string> files;
  /// The files that a library writes, to the path that it is given.
  std::map<std::string, std::function<void(const std::filesystem::path &)>> writers;
  std::string parameters;
  /// Whether each table is saved as LaTeX too, and each figure's data as CSV.
  bool is_for_papers = false;

  void add(const std::optional<Figure> &figure) {
    if (figure)
      figures.push_back(*figure);
  }

  /// A table without rows is left out.
  void add(Table table) {
    if (!table.rows.empty())
      tables.push_back(std::move(table));
  }

  /// Adds a JSON file with its format version and the warnings so far. A number that is not finite
  /// is an error.
  void add_json(const std::string &name, const internal::Json &contents);

  std::string as_text() const;
  std::string as_html() const;

  /// Writes all files as drafts, and only then moves them into place. Files that an earlier run of
  /// the same command left in the folder, and that this one does not write, are removed.
  void save(const std::filesystem::path &folder, const std::string &command) const;
};

/// Removes the files that Report::save() has put into a folder.
void remove_report(const std::filesystem::path &folder, const std::string &command);

/// A table of some fields of each of `entries`.
Table tabulate(Table table, const internal::Json &entries);

} // namespace tetwave::app
