#include "app/input/titles.h"

#include "base/errors.h"
#include "base/text.h"

#include <algorithm>
#include <limits>

namespace tetwave::app {

using namespace internal;

namespace {

using Words = std::vector<std::string>;

constexpr const char *word_breaks = "()[]/_,; ";

/// How well a title fits: by the place of its word among `names`, the lower the better. A word
/// after the first, as in "UTM x", counts for less.
std::optional<std::size_t> rank_of(const std::string &title, const Words &names) {
  const Words words = split_words(title, word_breaks);
  for (std::size_t k = 0; k < words.size(); ++k)
    if (const std::optional<std::size_t> index = find_name(words[k], names))
      return k * names.size() + *index;
  return std::nullopt;
}

/// One past the end if no title fits.
std::size_t best_place(const Words &header, const Words &names,
                       const std::vector<std::size_t> &taken) {
  std::pair best{std::numeric_limits<std::size_t>::max(), header.size()};
  for (std::size_t k = 0; k < header.size(); ++k)
    if (const auto rank = rank_of(header[k], names);
        rank && std::count(taken.begin(), taken.end(), k) == 0)
      best = std::min(best, {*rank, k});
  return best.second;
}

bool has_other_unit(const std::string &title) {
  const Words other_units{"km",   "cm", "mm", "ft", "feet", "mi",  "deg", "degrees",
                          "msec", "ms", "us", "µs", "ns",   "min", "°"};
  const Words words = split_words(title, word_breaks);
  return std::any_of(words.begin(), words.end(),
                     [&](const std::string &word) { return find_name(word, other_units); });
}

} // namespace

bool is_usual_order(const Words &words, const ColumnLayout &layout) {
  std::size_t next = 0;
  for (const std::string &word : words)
    if (has_other_unit(word) ||
        (is_known_title(word, layout) &&
         (next == layout.numbers.size() || !rank_of(word, {layout.numbers[next++][0]}))))
      return false;
  return next == layout.numbers.size();
}

bool is_known_title(const std::string &title, const ColumnLayout &layout) {
  return std::any_of(layout.numbers.begin(), layout.numbers.end(),
                     [&](const Words &names) { return rank_of(title, names); });
}

std::vector<std::size_t> find_places(const Words &header, const std::vector<bool> &is_number,
                                     const ColumnLayout &layout) {
  const std::size_t n = layout.numbers.size();
  const std::size_t n_fields = is_number.size();
  std::vector<std::size_t> places;
  const auto place_of = [&](const Words &names) {
    const std::size_t place = best_place(header, names, places);
    return place < header.size() ? place : n_fields;
  };
  for (const Words &names : layout.numbers)
    places.push_back(place_of(names));
  places.push_back(layout.named ? place_of({"name", "station", "receiver", "id", "label"})
                                : n_fields);

  // Columns without a known title take the places that are left, in their order.
  std::vector<std::size_t> left;
  for (std::size_t k = 0; k < n_fields; ++k)
    if (std::count(places.begin(), places.end(), k) == 0)
      left.push_back(k);
  const std::size_t n_missing = std::count(places.begin(), places.end() - 1, n_fields);
  if (layout.named && places[n] == n_fields && left.size() == n_missing + 1)
    if (const auto text =
            std::find_if(left.begin(), left.end(), [&](std::size_t k) { return !is_number[k]; });
        n_missing == 0 || text != left.end()) {
      places[n] = n_missing == 0 ? left[0] : *text;
      left.erase(std::find(left.begin(), left.end(), places[n]));
    }
  if (n_missing > 0 && left.size() != n_missing)
    reject("there are {} columns; give {}, or a header that names them (decimal commas need "
           "semicolons between the columns)",
           n_fields, layout.usual_names());
  for (std::size_t column = 0, next = 0; column < n; ++column)
    if (places[column] == n_fields)
      places[column] = left[next++];
  return places;
}

Warnings check_titles(const Words &header, const Words &units,
                      const std::vector<std::size_t> &places, const ColumnLayout &layout) {
  Warnings warnings;
  for (std::size_t column = 0; column < layout.numbers.size() && !header.empty(); ++column) {
    const std::string &title = header[places[column]];
    const std::string &usual = layout.numbers[column][0];
    const std::string unit = units.empty() ? "" : " " + units[places[column]];
    // A wavelet's values may have any title and unit, and times out of order are refused.
    if (!layout.named && column > 0)
      continue;
    if (has_other_unit(title + unit))
      warnings.push_back(
          {"table-units",
           fmt::format("the numbers under '{}' are taken as they stand. Convert them if the rest "
                       "of the problem has other units; otherwise take the unit out of the title.",
                       excerpt(title + unit))});
    const bool is_swapped = column == 0 && places[0] > places[1] && !rank_of(title, {usual});
    if (layout.named && (!rank_of(title, layout.numbers[column]) || is_swapped))
      warnings.push_back(
          {"table-header",
           fmt::format("the column '{}' is taken for the mesh's {} as it stands, with no change "
                       "of sign or projection. If that is right, call it '{}'.",
                       excerpt(title), usual, usual)});
  }
  return warnings;
}

} // namespace tetwave::app
