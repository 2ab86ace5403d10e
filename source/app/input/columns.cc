#include "app/input/columns.h"

#include "app/input/titles.h"
#include "base/errors.h"
#include "base/files.h"
#include "base/text.h"

#include <algorithm>

namespace tetwave::app {

using namespace internal;

namespace {

using Fields = std::vector<std::string>;

/// A space stands for any run of white space. Quotes protect separators.
Fields split_fields(const std::string &line, char separator) {
  Fields fields(1);
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = line[i] == '\t' && separator == ' ' ? ' ' : line[i];
    if (c == '"' && quoted && line[i + 1] == '"')
      fields.back() += line[++i];
    else if (c == '"')
      quoted = !quoted;
    else if (c != separator || quoted)
      fields.back() += c;
    else if (separator != ' ' || !fields.back().empty())
      fields.emplace_back();
  }
  std::transform(fields.begin(), fields.end(), fields.begin(), trim);
  while (!fields.empty() && fields.back().empty())
    fields.pop_back();
  return fields;
}

bool looks_numeric(std::string field) {
  std::replace(field.begin(), field.end(), ',', '.');
  return parse_plain_number(field).has_value();
}

std::size_t count_numbers(const Fields &fields) {
  return std::count_if(fields.begin(), fields.end(), looks_numeric);
}

/// A spreadsheet's errors, such as #DIV/0! and #N/A, are not comments.
bool is_comment(const std::string &line) {
  const std::string word = line.substr(0, line.find_first_of(",; \t"));
  return line[0] == '#' &&
         !find_name(word, {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"});
}

/// The first separator that finds enough numbers in a line of data.
char find_separator(const std::string &line, std::size_t n_numbers) {
  for (const char separator : {';', '\t', ' ', ','}) {
    const Fields fields = split_fields(line, separator);
    const auto ends_in_comma = [](const std::string &field) {
      return !field.empty() && (field.back() == ',' || field.front() == ',');
    };
    if (count_numbers(fields) >= n_numbers &&
        std::none_of(fields.begin(), fields.end(), ends_in_comma))
      return separator;
  }
  return line.find(';') != std::string::npos ? ';'
                                             : (line.find(',') != std::string::npos ? ',' : ' ');
}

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

/// Whether some field has a comma that cannot group thousands, which settles all the others.
bool has_decimal_commas(const std::vector<Fields> &rows) {
  for (const Fields &fields : rows)
    for (const std::string &field : fields)
      if (const std::size_t comma = field.find(',');
          comma != std::string::npos && looks_numeric(field) &&
          (field.size() != comma + 4 || field.find_first_of("123456789") > comma))
        return true;
  return false;
}

} // namespace

std::string ColumnLayout::usual_names() const {
  Fields names;
  for (const Fields &words : numbers)
    names.push_back(words[0]);
  return fmt::format("{}", fmt::join(names, ", "));
}

std::vector<Record> parse_columns(const std::string &text, const ColumnLayout &layout,
                                  Warnings &warnings) {
  const std::size_t n = layout.numbers.size();
  std::vector<std::pair<std::size_t, std::string>> lines;
  std::string last_comment;
  for (std::size_t first = 0, number = 1; first < text.size(); ++number) {
    const std::size_t end = std::min(text.find('\n', first), text.size());
    const std::string line = trim(std::string_view(text).substr(first, end - first));
    first = end + 1;
    if (line.find_first_not_of(",; \t") == std::string::npos)
      continue;
    if (!is_comment(line) && std::count(line.begin(), line.end(), '"') % 2 == 1)
      reject("line {}: a quote is not closed on its line", number);
    if (!is_comment(line))
      lines.emplace_back(number, line);
    else if (lines.empty())
      last_comment = trim(line.substr(1));
  }
  for (; lines.size() > 1 && is_summary_row(lines.back().second); lines.pop_back())
    warnings.push_back({"table-summary-row",
                        fmt::format("line {}, '{}', looks like a total and is skipped. Remove it, "
                                    "or rename it if it is meant.",
                                    lines.back().first, excerpt(lines.back().second))});
  const auto model = std::find_if(lines.rbegin(), lines.rend(), [&](const auto &line) {
    return count_numbers(split_fields(line.second, find_separator(line.second, n))) >= n;
  });
  if (model == lines.rend())
    reject("no line has the numbers {}", layout.usual_names());
  const char separator = find_separator(model->second, n);
  const std::size_t n_fields = split_fields(model->second, separator).size();
  std::vector<Fields> rows(lines.size());
  std::transform(lines.begin(), lines.end(), rows.begin(),
                 [&](const auto &line) { return split_fields(line.second, separator); });

  // A first line of data with a mistake in it must not pass for a title.
  const auto is_title = [&](const Fields &fields) {
    const std::size_t count = count_numbers(fields);
    return count == 0 ||
           (!looks_numeric(fields[0]) &&
            (count + 1 < n || (count < n && !layout.named && fields.size() != n_fields)));
  };
  const std::size_t start = std::find_if_not(rows.begin(), rows.end(), is_title) - rows.begin();
  const auto names_a_column = [&](const Fields &titles) {
    return std::any_of(titles.begin(), titles.end(),
                       [&](const std::string &title) { return is_known_title(title, layout); });
  };
  Fields header = split_fields(last_comment, separator);
  if (header.size() != n_fields || !names_a_column(header))
    header.clear();
  Fields units;
  for (std::size_t k = 0; k < start; ++k)
    if (rows[k].size() == n_fields)
      (names_a_column(header) && !names_a_column(rows[k]) ? units : header) = rows[k];

  const bool decimal_commas = has_decimal_commas(rows);
  std::vector<std::size_t> places;
  std::vector<Record> records;
  for (std::size_t k = start; k < rows.size(); ++k)
    in_context(fmt::format("line {}", lines[k].first), [&] {
      Fields &fields = rows[k];
      if (fields.size() != n_fields)
        reject("there are {} columns, but line {} has {}", fields.size(), model->first, n_fields);
      if (places.empty()) {
        std::vector<bool> is_number(n_fields);
        std::transform(fields.begin(), fields.end(), is_number.begin(), looks_numeric);
        places = find_places(header, is_number, layout);
      }
      Record &record = records.emplace_back();
      record.name = places[n] < n_fields ? fields[places[n]] : "";
      for (std::size_t column = 0; column < n; ++column) {
        std::string &field = fields[places[column]];
        std::replace(field.begin(), field.end(), ',', decimal_commas ? '.' : ',');
        record.numbers.push_back(parse_number(field));
      }
    });
  for (const Warning &warning : check_titles(header, units, places, layout))
    warnings.push_back(warning);
  if (ends_in_sums(records))
    warnings.push_back({"table-summary-row",
                        fmt::format("line {} has the sums of the others, but is read like them. "
                                    "Remove it if it is a total.",
                                    lines.back().first)});
  return records;
}

TitledColumns parse_titled_columns(const std::string &text) {
  std::vector<std::string> lines = split(text, "\n");
  lines.erase(std::remove_if(lines.begin(), lines.end(),
                             [](const std::string &line) {
                               return line.find_first_not_of(",; \t") == std::string::npos;
                             }),
              lines.end());
  const auto last = std::find_if_not(lines.rbegin(), lines.rend(), is_comment);
  if (last == lines.rend())
    reject("it has no numbers");
  const char separator = find_separator(*last, 2);
  TitledColumns table;
  std::vector<Fields> rows;
  for (const std::string &line : lines) {
    Fields fields = split_fields(is_comment(line) ? trim(line.substr(1)) : line, separator);
    if (rows.empty() && (is_comment(line) || fields.empty() || !looks_numeric(fields[0])))
      table.titles = std::move(fields);
    else if (!is_comment(line))
      rows.push_back(std::move(fields));
  }
  if (table.titles.size() < 2)
    reject("it has no row of titles above its numbers");
  const bool decimal_commas = has_decimal_commas(rows);
  table.columns.resize(table.titles.size());
  for (std::size_t k = 0; k < rows.size(); ++k)
    in_context(fmt::format("row {} below the titles", k + 1), [&] {
      if (rows[k].size() != table.titles.size())
        reject("there are {} columns, but {} titles", rows[k].size(), table.titles.size());
      for (std::size_t c = 0; c < rows[k].size(); ++c) {
        std::replace(rows[k][c].begin(), rows[k][c].end(), ',', decimal_commas ? '.' : ',');
        table.columns[c].push_back(parse_number(rows[k][c]));
      }
    });
  return table;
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
