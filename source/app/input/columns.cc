#include "app/input/columns.h"

#include "app/input/table_fields.h"
#include "app/input/titles.h"
#include "base/errors.h"
#include "base/files.h"
#include "base/text.h"

#include <algorithm>

namespace tetwave::app {

using namespace internal;

namespace {

bool is_summary_row(const std::string &line) {
  const bool has_only_spaces = line.find_first_of(",;\t") == std::string::npos;
  const Fields fields = split(line, has_only_spaces ? " " : ",;\t\"");
  return std::any_of(fields.begin(), fields.end(), [](const std::string &field) {
    return find_name(field.substr(0, field.find(':')),
                     {"total", "totals", "grand total", "subtotal", "sum", "average", "avg", "mean",
                      "median", "count", "summe", "gesamt", "gesamtergebnis", "mittelwert", "somme",
                      "moyenne", "suma", "totale"});
  });
}

/// Whether the last of several records has no name, and has the sums of the others.
bool ends_in_sums(const std::vector<Record> &records) {
  bool is_sum = records.size() > 3 && records.back().name.empty();
  for (std::size_t column = 0; is_sum && column < records[0].numbers.size(); ++column) {
    double sum = 0;
    for (std::size_t k = 0; k + 1 < records.size(); ++k)
      sum += records[k].numbers[column];
    is_sum = std::abs(records.back().numbers[column] - sum) <= 1e-6 * std::abs(sum);
  }
  // Points that are evenly spaced from the origin have such sums too.
  const auto rise = [&](std::size_t k) {
    const std::vector<double> &a = records[k].numbers;
    const std::vector<double> &b = records[k - 1].numbers;
    return std::abs(a.front() - b.front()) + std::abs(a.back() - b.back());
  };
  return is_sum && std::abs(rise(records.size() - 1) - rise(1)) > 1e-6 * rise(1);
}

/// Whether a field was meant for a number, such as "1200 m" or "#N/A".
bool is_meant_as_number(const std::string &field) {
  const std::size_t start = field.find_first_not_of("+-.");
  return is_spreadsheet_error(field) || find_name(field, {"NaN", "inf"}) ||
         (start < 3 && std::isdigit(static_cast<unsigned char>(field[start])) != 0);
}

/// The rows of a table, and what those above its numbers say.
class ColumnTable {
public:
  ColumnTable(std::vector<TableLine> given, const ColumnLayout &layout, Warnings &warnings)
      : layout(layout), warnings(warnings) {
    for (TableLine &line : given)
      if (!line.is_comment)
        lines.push_back(std::move(line));
      else if (lines.empty())
        last_comment = std::move(line);
    for (; lines.size() > 1 && is_summary_row(lines.back().text); lines.pop_back())
      warnings.push_back(
          {"table-summary-row",
           fmt::format("line {}, '{}', looks like a total and is skipped. Remove it, "
                       "or rename it if it is meant.",
                       lines.back().number, excerpt(lines.back().text))});
    split_rows();
    find_start();
    if (header.empty() && named_header)
      fit_header(*named_header);
  }

  std::vector<Record> records() {
    const std::size_t n = layout.numbers.size();
    const bool decimal_commas = has_decimal_commas(rows);
    std::vector<std::size_t> places;
    std::vector<Record> all;
    for (std::size_t k = start; k < rows.size(); ++k)
      in_context(fmt::format("line {}", lines[k].number), [&] {
        const Fields &fields = rows[k];
        if (!fits(fields))
          reject("there are {} columns, but line {} has {}", count_used(fields), model_line, width);
        if (places.empty()) {
          std::vector<bool> is_number(width);
          for (std::size_t column = 0; column < width; ++column)
            is_number[column] = looks_numeric(fields[column]);
          places = find_places(header, is_number, layout);
        }
        Record &record = all.emplace_back();
        record.name = places[n] < width ? fields[places[n]] : "";
        for (std::size_t column = 0; column < n; ++column)
          record.numbers.push_back(parse_field(fields[places[column]], decimal_commas));
      });
    for (const Warning &warning : check_titles(header, units, places, layout))
      warnings.push_back(warning);
    if (ends_in_sums(all))
      warnings.push_back({"table-summary-row",
                          fmt::format("line {} has the sums of the others, but is read like them. "
                                      "Remove it if it is a total.",
                                      lines.back().number)});
    return all;
  }

private:
  /// The last line with numbers enough is the model for the others.
  void split_rows() {
    const std::size_t n = layout.numbers.size();
    const auto model = std::find_if(lines.rbegin(), lines.rend(), [&](const TableLine &line) {
      return count_numbers(split_fields(line.text, find_separator(line.text, n))) >= n;
    });
    if (model == lines.rend())
      reject("no line has the numbers {}", layout.usual_names());
    model_line = model->number;
    separator = find_separator(model->text, n);
    const Fields of_model = split_fields(model->text, separator);
    width = count_used(of_model);
    for (const TableLine &line : lines)
      if (const Fields &fields = rows.emplace_back(split_fields(line.text, separator));
          count_used(fields) <= of_model.size() && count_numbers(fields) >= n)
        width = std::max(width, count_used(fields));
  }

  /// Empty fields at the end count only as far as they are needed.
  bool fits(const Fields &fields) const {
    return count_used(fields) <= width && width <= fields.size();
  }

  std::size_t count_known(const Fields &titles) const {
    return std::count_if(titles.begin(), titles.end(),
                         [&](const std::string &title) { return is_known_title(title, layout); });
  }

  /// A first line of data with a mistake in it must not pass for a title.
  void find_start() {
    const std::size_t n = layout.numbers.size();
    const auto may_be_title = [&](const Fields &fields) {
      const std::size_t count = count_numbers(fields);
      return count == 0 || (!looks_numeric(fields[0]) &&
                            (count + 1 < n || (count < n && !layout.named && !fits(fields))));
    };
    const std::size_t end = std::find_if_not(rows.begin(), rows.end(), may_be_title) - rows.begin();
    offer_header(last_comment);
    for (std::size_t k = 0; k < end; ++k)
      if (std::none_of(rows[k].begin(), rows[k].end(), is_meant_as_number) &&
          offer_header(lines[k]))
        start = k + 1;
    for (; start < end; ++start) {
      const Fields &fields = rows[start];
      const auto n_meant =
          static_cast<std::size_t>(std::count_if(fields.begin(), fields.end(), is_meant_as_number));
      if (fits(fields) && n_meant > 0 && (!header.empty() || count_used(fields) == width))
        return;
      if (fits(fields) && n_meant == 0 && !header.empty() && is_row_of_units(fields))
        units = fields;
      else if (n_meant == 0 && count_used(fields) == width && !named_header)
        header = fields;
      else if ((named_header && !named_header->is_comment && !is_row_of_units(fields)) ||
               (fits(fields) && n_meant > 0))
        warnings.push_back(
            {"table-skipped-row",
             fmt::format("line {}, '{}', lacks the numbers {} and is skipped. Mend or remove it.",
                         lines[start].number, excerpt(lines[start].text), layout.usual_names())});
    }
  }

  /// Takes a line for the header if it names columns, and no better one has come before.
  bool offer_header(const TableLine &line) {
    const Fields titles = split_fields(line.text, separator);
    const std::size_t n_known =
        std::max(count_known(titles), count_known(split_words(line.text, ",; \t\"")));
    const bool has_width = count_used(titles) == width && count_known(titles) > 0;
    const std::pair<bool, std::size_t> rank{has_width, has_width ? count_known(titles) : n_known};
    if ((!has_width && n_known < 2) ||
        (rank < best_rank && (!has_width || !named_header->is_comment)))
      return false;
    std::tie(best_rank, named_header) = std::pair(rank, line);
    header = has_width ? Fields(titles.begin(), titles.begin() + static_cast<std::ptrdiff_t>(width))
                       : Fields();
    return true;
  }

  /// A header with another separator, or with titles for columns that the rows leave empty.
  void fit_header(const TableLine &line) {
    const std::size_t n = layout.numbers.size();
    for (const char other : {separator, ';', ',', '\t', ' '}) {
      Fields titles = split_fields(line.text, other);
      const std::size_t n_known = count_known(titles);
      const bool has_room =
          count_used(titles) == width ||
          std::all_of(rows.begin() + static_cast<std::ptrdiff_t>(start), rows.end(),
                      [&](const Fields &fields) { return fields.size() >= count_used(titles); });
      if (titles.size() < width || !(has_room || width <= n + (layout.named ? 1 : 0)))
        continue;
      titles.resize(width);
      // Titles of numbers must stand over numbers, or else the header is shifted.
      bool is_aligned = count_known(titles) == n_known && n_known >= 2;
      for (std::size_t k = 0; k < width && is_aligned && fits(rows.back()); ++k)
        is_aligned = !is_known_title(titles[k], layout) || looks_numeric(rows.back()[k]);
      if (is_aligned) {
        header = titles;
        return;
      }
    }
    if (!is_usual_order(split_words(line.text, ",; \t\""), layout))
      warnings.push_back(
          {"table-header",
           fmt::format("line {}, '{}', is not used as a header, since it does not fit the {} "
                       "columns of line {}. They are taken as {}. Give each column one title.",
                       line.number, excerpt(line.text), width, model_line, layout.usual_names())});
  }

  const ColumnLayout &layout;
  Warnings &warnings;
  TableLine last_comment{0, "", true};
  std::vector<TableLine> lines;
  std::vector<Fields> rows;
  char separator = ',';
  std::size_t model_line = 0;
  /// The number of columns.
  std::size_t width = 0;
  /// The first row of data.
  std::size_t start = 0;
  std::optional<TableLine> named_header;
  /// Whether that has the table's width, and how many columns it names.
  std::pair<bool, std::size_t> best_rank{};
  Fields header;
  Fields units;
};

} // namespace

std::string ColumnLayout::usual_names() const {
  Fields names;
  for (const Fields &words : numbers)
    names.push_back(words[0]);
  return fmt::format("{}", fmt::join(names, ", "));
}

std::vector<Record> parse_columns(const std::string &text, const ColumnLayout &layout,
                                  Warnings &warnings) {
  return ColumnTable(table_lines(text), layout, warnings).records();
}

std::vector<Record> read_columns(const std::filesystem::path &file, const ColumnLayout &layout,
                                 Warnings &warnings) {
  const std::string bytes = read_bytes(file, max_text_bytes);
  Warnings own;
  std::vector<Record> records =
      in_context(file.string(), [&] { return parse_columns(decode_text(bytes), layout, own); });
  const auto foreign = std::find_if(records.begin(), records.end(), [](const Record &record) {
    return std::any_of(record.name.begin(), record.name.end(),
                       [](unsigned char letter) { return letter >= 0x80; });
  });
  if (foreign != records.end() && seems_another_code_page(bytes))
    own.push_back({"code-page", fmt::format("this is neither Unicode nor, it seems, West European "
                                            "text, so names such as '{}' are garbled. Save it as "
                                            "UTF-8.",
                                            excerpt(foreign->name))});
  for (const Warning &warning : own)
    warnings.push_back({warning.kind, file.string() + ": " + warning.message});
  return records;
}

} // namespace tetwave::app
