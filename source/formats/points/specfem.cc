#include <tetwave/simulation/setup.h>

#include "formats/points/subevents.h"
#include "formats/words.h"

#include <map>

namespace tetwave::internal {

namespace {

/// The lines "key: value" of one source.
class Block {
public:
  void add(const std::string &key, const std::string &text, std::size_t line) {
    entries[key] = {text, line};
    first_line = std::min(first_line, line);
  }

  bool has(const std::string &key) const { return entries.count(key) > 0; }
  bool empty() const { return entries.empty(); }

  /// By the first of the keys that it has.
  double number(const std::vector<std::string> &keys) const {
    for (const std::string &key : keys)
      if (const auto found = entries.find(fold_name(key)); found != entries.end()) {
        const auto &[text, line] = found->second;
        const std::vector<std::string> words = split_words(text);
        const double value = in_context(fmt::format("line {}", line), [&] {
          // As in Fortran, the rest of the line is passed over, unless it goes on with digits.
          const bool is_whole =
              words.size() == 1 || (words.size() > 1 && !parse_plain_number(words[1]));
          return parse_number(is_whole ? words[0] : excerpt(found->second.first));
        });
        if (std::abs(value) > 1e60)
          reject("line {}: the number is too large", line);
        return value;
      }
    reject("the source at line {} has no '{}'", first_line, keys[0]);
  }

  /// The word after a number.
  std::string unit(const std::string &key) const {
    const std::vector<std::string> words = split_words(entries.at(key).first, " \t()[]");
    return words.size() > 1 ? words[1] : "";
  }

  std::size_t first_line = std::numeric_limits<std::size_t>::max();

private:
  std::map<std::string, std::pair<std::string, std::size_t>> entries;
};

void read_moment(const Block &block, Subevent &event) {
  constexpr double dyne_cm = 1e-7;
  const auto of = [&](const char *key) { return dyne_cm * block.number({key}); };
  // r is up, t south and p east.
  event.moment = {{{of("Mpp"), -of("Mtp"), of("Mrp")},
                   {-of("Mtp"), of("Mtt"), -of("Mrt")},
                   {of("Mrp"), -of("Mrt"), of("Mrr")}}};
}

void read_force(const Block &block, Subevent &event) {
  const double kind = block.has("sourcetimefunction") ? block.number({"source time function"}) : 0;
  if (kind != 0 && kind != 1 && kind != 2)
    reject("the source at line {} has the time function {}; only 0 (Gaussian), 1 (Ricker) and 2 "
           "(step) are read",
           block.first_line, kind);
  using Shape = WaveletChoice::Shape;
  event.shape = kind == 0 ? Shape::gaussian : kind == 1 ? Shape::ricker : Shape::smooth_step;
  constexpr std::array names{"E", "N", "Z_UP"};
  for (unsigned d = 0; d < 3; ++d)
    event.force[d] = block.number({fmt::format("component dir vect source {}", names[d]),
                                   fmt::format("comp dir vect source {}", names[d])});
  const double size = std::hypot(event.force[0], event.force[1], event.force[2]);
  if (!(size > 0))
    reject("the force at line {} has no direction", block.first_line);
  for (double &component : event.force)
    component = component / size * block.number({"factor force source"});
}

} // namespace

Subevents parse_subevents(const std::string &text) {
  std::vector<Block> blocks(1);
  Warnings warnings;
  const std::vector<std::string> lines = split(text, "\n");
  for (std::size_t k = 0; k < lines.size(); ++k) {
    const std::string line = lines[k].substr(0, lines[k].find_first_of("#!"));
    if (fold_name(line).rfind("points", 0) == 0 && blocks[0].empty())
      return parse_srf(text);
    const std::size_t colon = line.find(':');
    const std::string key = fold_name(line.substr(0, colon));
    if (const std::vector<std::string> words = split_words(line);
        colon == std::string::npos && words.size() == 1 &&
        words[0].find_first_of("./") != std::string::npos && !blocks.back().empty() &&
        warnings.empty())
      warnings.push_back(
          {"unread-attribute",
           fmt::format(
               "line {}, '{}', seems to name a time function, which is not used. Give it with "
               "Wavelet = sampled and Wavelet file, as columns of time and value.",
               k + 1, excerpt(line))});
    // The line that heads a source has digits before any colon.
    if (colon == std::string::npos || key.find_first_of("123456789.") != std::string::npos)
      continue;
    if (blocks.back().has(key))
      blocks.emplace_back();
    blocks.back().add(
        key, line.substr(std::min(line.find_first_not_of(": \t", colon), line.size())), k + 1);
  }
  if (!blocks[0].has("timeshift") && !blocks[0].has("depth"))
    reject("this is not a CMTSOLUTION, a FORCESOLUTION or an SRF file");
  Subevents events{
      blocks[0].has("factorforcesource") ? Subevents::force : Subevents::cmt, {}, warnings};
  for (const Block &block : blocks) {
    Subevent &event = events.all.emplace_back(
        Subevent{block.number({"latitude", "latorUTM"}), block.number({"longitude", "longorUTM"}),
                 1000 * block.number({"depth"}), block.number({"time shift"})});
    if (find_name(block.unit("depth"), {"m", "meter", "meters", "metre", "metres", "ft"}))
      events.warnings.push_back(
          {"unread-attribute",
           "a depth is followed by another unit, but is read in km, as the format has it."});
    event.width = block.number({"half duration", "hdurorf0", "f0", "hdur"});
    (events.format == Subevents::force ? read_force : read_moment)(block, event);
  }
  return events;
}

std::vector<Station> parse_stations(const std::string &text) {
  std::vector<Station> stations;
  const std::vector<std::string> lines = split(text, "\n");
  for (std::size_t k = 0; k < lines.size(); ++k)
    if (const auto words = split_words(lines[k].substr(0, lines[k].find('#'))); !words.empty())
      in_context(fmt::format("line {}", k + 1), [&] {
        if (words.size() != 6)
          reject("a station has six columns: name, network, latitude, longitude, elevation and "
                 "burial");
        parse_number(words[4]);
        stations.push_back(
            {words[1] + "." + words[0],
             {parse_number(words[2]), parse_number(words[3]), parse_number(words[5])}});
      });
  if (stations.empty() || stations.size() > max_receivers)
    reject("it must have from 1 to {} stations", max_receivers);
  return stations;
}

} // namespace tetwave::internal
