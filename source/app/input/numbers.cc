#include "app/input/numbers.h"

#include "base/errors.h"
#include "base/text.h"

#include <algorithm>

namespace tetwave::app {
using namespace internal;
namespace {

/// Splits at semicolons, spaces, and commas beside them.
std::vector<std::string> split_at_clear_separators(const std::string &text) {
  std::vector<std::string> words;
  for (const std::string &part : split(text, ";"))
    for (std::string word : split_words(part)) {
      if (word.back() == ',')
        word.pop_back();
      if (!word.empty() && word.front() == ',')
        word.erase(0, 1);
      if (!word.empty())
        words.push_back(word);
    }
  if (words.size() > max_list_length)
    reject("a list may have at most {} entries", max_list_length);
  return words;
}

std::vector<std::string> split_at_commas(const std::vector<std::string> &words) {
  std::vector<std::string> pieces;
  for (const std::string &word : words)
    for (const std::string &piece : split(word, ","))
      pieces.push_back(piece);
  if (pieces.size() > max_list_length)
    reject("a list may have at most {} entries", max_list_length);
  return pieces;
}

std::vector<double> to_numbers(const std::vector<std::string> &words) {
  std::vector<double> numbers(words.size());
  std::transform(words.begin(), words.end(), numbers.begin(),
                 [](const std::string &word) { return parse_number(word); });
  return numbers;
}

/// As in "05", which nobody writes for a number of its own.
bool has_leading_zero(const std::string &piece) {
  return piece.size() > 1 && piece[0] == '0' &&
         std::isdigit(static_cast<unsigned char>(piece[1])) != 0;
}

} // namespace

std::vector<double> parse_list(const std::string &text) {
  const std::vector<std::string> words = split_at_clear_separators(text);
  const std::vector<std::string> pieces = split_at_commas(words);
  if (pieces.size() == words.size() || text.find('.') != std::string::npos)
    return to_numbers(pieces);
  if (text.find(';') != std::string::npos ||
      std::any_of(pieces.begin(), pieces.end(), has_leading_zero))
    return to_numbers(words);
  if (words.size() > 1)
    reject("the commas in '{}' could be decimal marks or separators; write decimal points, and a "
           "space after each separator",
           excerpt(text));
  return to_numbers(pieces);
}

std::vector<double> parse_tuple(std::string text, const std::vector<std::size_t> &lengths) {
  text = trim(text);
  if (text.size() > 1 &&
      ((text.front() == '(' && text.back() == ')') || (text.front() == '[' && text.back() == ']')))
    text = text.substr(1, text.size() - 2);
  const auto fits = [&](const std::vector<std::string> &list) {
    return std::count(lengths.begin(), lengths.end(), list.size()) > 0;
  };
  const std::vector<std::string> words = split_at_clear_separators(text);
  const auto is_a_list = [](const std::string &word) { return word.find(',') != word.rfind(','); };
  if (fits(words) && std::none_of(words.begin(), words.end(), is_a_list))
    return to_numbers(words);
  const std::vector<std::string> pieces = split_at_commas(words);
  if (!fits(pieces) || std::any_of(pieces.begin(), pieces.end(), has_leading_zero))
    reject("expected {} numbers, but found '{}'", fmt::join(lengths, " or "), excerpt(text));
  return to_numbers(pieces);
}

} // namespace tetwave::app
