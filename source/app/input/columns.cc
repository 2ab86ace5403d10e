#include "app/input/columns.h"

#include "base/errors.h"
#include "base/text.h"

#include <algorithm>
#include <numeric>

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

std::string usual_names(const ColumnLayout &layout) {
  Fields names;
  for (const Fields &words : layout.numbers)
    names.push_back(words[0]);
  return fmt::format("{}", fmt::join(names, ", "));
}

/// The place of each column of numbers, then that of the names or one past the last field.
std::vector<std::size_t> find_places(const Fields &header, const Fields &first,
                                     const ColumnLayout &layout) {
  const std::size_t n = layout.numbers.size();
  const Fields name_titles{"name", "station", "receiver", "id", "label"};
  std::vector<std::size_t> places;
  const auto place_of = [&](const Fields &words) -> std::size_t {
    return std::find_if(header.begin(), header.end(),
                        [&](const std::string &title) {
                          return find_name(title.substr(0, title.find_first_of("([/_ ")), words);
                        }) -
           header.begin();
  };
  for (const Fields &words : layout.numbers)
    if (place_of(words) < header.size())
      places.push_back(place_of(words));
  if (places.size() == n) {
    std::size_t other = place_of(name_titles);
    if (header.size() == n + 1)
      other = n * (n + 1) / 2 - std::accumulate(places.begin(), places.end(), std::size_t{0});
    places.push_back(layout.named ? other : header.size());
    return places;
  }
  const bool has_name =
      layout.named && first.size() == n + 1 &&
      (count_numbers(first) == n || (!header.empty() && place_of(name_titles) == 0));
  if (first.size() != n && !has_name)
    reject("there are {} columns; give {}, or a header that names them (decimal commas need "
           "semicolons between the columns)",
           first.size(), usual_names(layout));
  const bool name_first = has_name && (!looks_numeric(first[0]) || count_numbers(first) > n);
  places.resize(n + 1);
  std::iota(places.begin(), places.end(), name_first ? 1 : 0);
  places[n] = name_first ? 0 : n;
  return places;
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

std::vector<Record> parse_columns(const std::string &text, const ColumnLayout &layout) {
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
  const auto model = std::find_if(lines.rbegin(), lines.rend(), [&](const auto &line) {
    return count_numbers(split_fields(line.second, find_separator(line.second, n))) >= n;
  });
  if (model == lines.rend())
    reject("no line has the numbers {}", usual_names(layout));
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
  Fields header = split_fields(last_comment, separator);
  for (std::size_t k = 0; k < start; ++k)
    if (rows[k].size() == n_fields &&
        (header.size() != n_fields || rows[k][0].find_first_of("([") != 0))
      header = rows[k];
  header.resize(header.size() == n_fields ? n_fields : 0);

  const bool decimal_commas = has_decimal_commas(rows);
  std::vector<std::size_t> places;
  std::vector<Record> records;
  for (std::size_t k = start; k < rows.size(); ++k)
    in_context(fmt::format("line {}", lines[k].first), [&] {
      Fields &fields = rows[k];
      if (fields.size() != n_fields)
        reject("there are {} columns, but line {} has {}", fields.size(), model->first, n_fields);
      if (places.empty())
        places = find_places(header, fields, layout);
      Record &record = records.emplace_back();
      record.name = places[n] < n_fields ? fields[places[n]] : "";
      for (std::size_t column = 0; column < n; ++column) {
        std::string &field = fields[places[column]];
        std::replace(field.begin(), field.end(), ',', decimal_commas ? '.' : ',');
        record.numbers.push_back(parse_number(field));
      }
    });
  return records;
}

std::vector<Record> read_columns(const std::filesystem::path &file, const ColumnLayout &layout) {
  const std::string text = read_text(file);
  return in_context(file.string(), [&] { return parse_columns(text, layout); });
}

} // namespace tetwave::app
