#include "app/input/titled_columns.h"

#include "base/errors.h"
#include "base/text.h"

#include <algorithm>

namespace tetwave::app {

using namespace internal;

namespace {

bool is_title_of_times(const std::string &title) {
  const Fields words = split_words(title, "()[]/ ");
  return !words.empty() && words.size() <= 3 && find_name(words[0], {"time", "times", "t"});
}

bool has_title_of_times(const Fields &titles) {
  return std::any_of(titles.begin(), titles.end(), is_title_of_times);
}

} // namespace

TitledColumns::TitledColumns(const std::string &text) {
  const std::vector<TableLine> lines = table_lines(text);
  const auto last = std::find_if(lines.rbegin(), lines.rend(),
                                 [](const TableLine &line) { return !line.is_comment; });
  if (last == lines.rend())
    reject("it has no numbers");
  const char separator = find_separator(last->text, 2);
  const std::size_t least_width = count_used(split_fields(last->text, separator));
  Fields units;
  bool has_row_of_titles = false;
  for (const TableLine &line : lines) {
    Fields fields = split_fields(line.text, separator);
    // Receivers may have numbers for names, but a row below the titles with numbers is data.
    const bool is_data =
        !line.is_comment && !fields.empty() &&
        (!rows.empty() || looks_numeric(fields[0]) ||
         (count_numbers(fields) > 0 && !has_title_of_times(fields) &&
          (has_row_of_titles || has_title_of_times(titles)) && count_used(titles) >= least_width));
    if (is_data) {
      rows.push_back(std::move(fields));
      line_numbers.push_back(line.number);
    } else if (rows.empty() && !titles.empty() && is_row_of_units(fields)) {
      units = std::move(fields);
    } else if (rows.empty() &&
               (has_title_of_times(fields) || !has_title_of_times(titles) ||
                count_used(titles) < least_width ||
                (!has_row_of_titles && count_used(fields) >= least_width && !line.is_comment))) {
      titles = std::move(fields);
      has_row_of_titles = !line.is_comment;
    }
  }
  titles.resize(count_used(titles));
  if (titles.size() < 2)
    reject("it has no row of titles above its numbers");
  if (has_title_of_times(titles))
    time_column = std::find_if(titles.begin(), titles.end(), is_title_of_times) - titles.begin();
  time_unit = time_column < units.size() ? units[time_column] : "";
  for (std::size_t k = 0; k < rows.size(); ++k)
    if (count_used(rows[k]) > titles.size() || rows[k].size() < titles.size())
      reject("line {}: there are {} columns, but {} titles", line_numbers[k], count_used(rows[k]),
             titles.size());
  decimal_commas = has_decimal_commas(rows);
}

std::vector<double> TitledColumns::numbers(std::size_t column) const {
  std::vector<double> values;
  try {
    for (const Fields &row : rows)
      values.push_back(parse_field(row[column], decimal_commas));
  } catch (const InputError &error) {
    reject("line {}, under '{}': {}", line_numbers[values.size()], excerpt(titles[column]),
           error.what());
  }
  return values;
}

} // namespace tetwave::app
