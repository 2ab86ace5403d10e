#include "base/text.h"

#include "base/files.h"
#include "base/messages.h"

#include <boost/algorithm/string/replace.hpp>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>

namespace tetwave::internal {
namespace {

constexpr std::string_view white_space = " \t\n\r\f\v";

std::optional<std::string> convert_to_utf8(std::string bytes, const char *encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    return std::nullopt;
  std::string text(3 * bytes.size() + 4, '\0');
  char *in = bytes.data();
  char *out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0)
    return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

std::vector<const char *> likely_encodings(std::string_view bytes) {
  using namespace std::string_view_literals;
  const auto starts_with = [&](std::string_view mark) {
    return bytes.substr(0, mark.size()) == mark;
  };
  if (starts_with("\xFF\xFE\0\0"sv) || starts_with("\0\0\xFE\xFF"sv))
    return {"UTF-32"};
  if (starts_with("\xFF\xFE") || starts_with("\xFE\xFF"))
    return {"UTF-16"};
  // Without a mark, UTF-16 shows by the zero half of its ASCII characters.
  const std::size_t zero = bytes.substr(0, 64).find('\0');
  if (zero != std::string_view::npos)
    return {zero % 2 == 0 ? "UTF-16BE" : "UTF-16LE"};
  return {"UTF-8", "WINDOWS-1252", "ISO-8859-1"};
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

} // namespace

std::string decode_text(std::string_view bytes) {
  for (const char *encoding : likely_encodings(bytes)) {
    std::optional<std::string> text = convert_to_utf8(std::string(bytes), encoding);
    if (!text || text->find('\0') != std::string::npos)
      continue;
    for (const auto &[from, to] : {std::pair{"\r\n", "\n"},
                                   {"\r", "\n"},
                                   {"\uFEFF", ""},
                                   {"\u200B", ""},
                                   {"\x1A", ""},
                                   {"\u00A0", " "},
                                   {"\u202F", " "},
                                   {"\u2212", "-"}})
      boost::replace_all(*text, from, to);
    return *text;
  }
  refuse_input("this is not text in UTF-8, UTF-16, UTF-32 or Latin-1");
}

bool seems_another_code_page(std::string_view bytes) {
  if (likely_encodings(bytes).size() == 1 || convert_to_utf8(std::string(bytes), "UTF-8"))
    return false;
  // Below the accented letters: spaces, dashes, quotes, a few more letters, and signs of units.
  constexpr std::string_view usual =
      "\x80\x8A\x8C\x8E\x92\x96\x97\x9A\x9C\x9E\xA0\xAA\xB0\xB2\xB5\xBA";
  unsigned run = 0;
  for (const char letter : bytes) {
    const auto code = static_cast<unsigned char>(letter);
    run = code < 0x80 ? 0 : run + 1;
    if (run >= 3 || (run > 0 && code < 0xC0 && usual.find(letter) == std::string_view::npos))
      return true;
  }
  return false;
}

std::string read_text(const std::filesystem::path &file) {
  const std::string bytes = read_bytes(file, max_text_bytes);
  return in_context(file.string(), [&] { return decode_text(bytes); });
}

std::string trim(std::string_view text) {
  const std::size_t first = text.find_first_not_of(white_space);
  if (first == std::string_view::npos)
    return {};
  return std::string(text.substr(first, text.find_last_not_of(white_space) + 1 - first));
}

std::vector<std::string> split(std::string_view text, std::string_view separators) {
  std::vector<std::string> pieces;
  if (text.find_first_not_of(white_space) == std::string_view::npos)
    return pieces;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find_first_of(separators, start), text.size());
    pieces.push_back(trim(text.substr(start, end - start)));
    start = end + 1;
  }
  return pieces;
}

std::vector<std::string> split_words(std::string_view text) {
  return split_words(text, white_space);
}

std::vector<std::string> split_words(std::string_view text, std::string_view separators) {
  std::vector<std::string> words = split(text, separators);
  words.erase(std::remove(words.begin(), words.end(), ""), words.end());
  return words;
}

std::string fold_name(std::string_view name) {
  std::string folded;
  for (const char letter : name)
    if (letter != '-' && letter != '_' && white_space.find(letter) == std::string_view::npos)
      folded += static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return folded;
}

std::optional<std::size_t> find_name(std::string_view name, const std::vector<std::string> &names) {
  const std::string wanted = fold_name(name);
  for (std::size_t i = 0; i < names.size(); ++i)
    if (fold_name(names[i]) == wanted)
      return i;
  return std::nullopt;
}

std::string suggest(std::string_view name, const std::vector<std::string> &names) {
  const std::string wanted = fold_name(name.substr(0, 100));
  std::size_t least = 2 + wanted.size() / 3;
  const std::string *nearest = nullptr;
  for (const std::string &candidate : names) {
    const std::size_t distance = edit_distance(wanted, fold_name(candidate));
    if (distance < least) {
      least = distance;
      nearest = &candidate;
    }
  }
  if (nearest != nullptr)
    return concatenate("did you mean '", *nearest, "'?");
  return names.empty()
             ? "there are none"
             : concatenate("choose from: ", with_separators(names.begin(), names.end(), ", "));
}

std::optional<double> parse_plain_number(std::string_view text) {
  std::string digits = trim(text);
  if (digits.size() > 1 && digits[0] == '+' && digits[1] != '-')
    digits.erase(0, 1);
  std::replace_if(
      digits.begin(), digits.end(), [](char c) { return c == 'd' || c == 'D'; }, 'e'); // Fortran
  double value = 0;
  const char *end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, value);
  if (error != std::errc() || stop != end || !std::isfinite(value))
    return std::nullopt;
  return value;
}

double parse_number(std::string_view text) {
  std::string digits = trim(text);
  const std::size_t comma = digits.find(',');
  if (comma != std::string::npos)
    digits[comma] = '.';
  const std::optional<double> value = parse_plain_number(digits);
  if (!value)
    refuse_input("'", excerpt(text), "' is not a finite number");
  if (comma != std::string::npos && digits.size() == comma + 4 &&
      digits.find_first_of("eEdD") == std::string::npos && std::abs(*value) >= 1 &&
      std::abs(*value) < 1000)
    refuse_input("the comma in '", trim(text),
                 "' could be a decimal mark or group thousands; write ", digits, " or ",
                 with_digits(6, *value * 1000));
  return *value;
}

std::string whole_letters(std::string_view text, std::size_t most_bytes) {
  while (most_bytes > 0 && most_bytes < text.size() && (text[most_bytes] & 0xc0) == 0x80)
    --most_bytes;
  return std::string(text.substr(0, most_bytes));
}

std::string excerpt(std::string_view text) {
  std::string line = trim(text.substr(0, text.find('\n')));
  std::replace_if(
      line.begin(), line.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return line.size() > 60 ? whole_letters(line, 57) + "..." : line;
}

std::string describe_bytes(double bytes) {
  std::size_t unit = 0;
  constexpr std::array units{"bytes", "kB", "MB", "GB", "TB", "PB"};
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit)
    bytes /= 1000;
  return concatenate(with_digits(3, bytes), " ", units[unit]);
}

std::string describe_share(double share) {
  return share < 0.1 ? concatenate(with_digits(2, 100 * share), "%")
                     : concatenate(std::llround(std::min(100 * share, 1e18)), "%");
}

std::string escape_markup(const std::string &text) {
  std::string escaped = text;
  std::replace_if(
      escaped.begin(), escaped.end(), [](unsigned char c) { return c < ' ' && c != '\n'; }, ' ');
  for (const auto &[from, to] :
       {std::pair{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}})
    boost::replace_all(escaped, from, to);
  return escaped;
}

} // namespace tetwave::internal
