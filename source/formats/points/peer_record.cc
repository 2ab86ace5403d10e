#include <tetwave/formats/catalogues.h>

#include "base/errors.h"
#include "base/files.h"
#include "base/text.h"

#include <boost/algorithm/string.hpp>
#include <sstream>

namespace tetwave {

using namespace internal;

// The third line names the motion and its unit. The fourth is "NPTS= 4000, DT= .005 SEC", or in
// older files "4000 .005 NPTS, DT".
std::optional<Accelerogram> read_peer_record(const std::filesystem::path &file) {
  std::istringstream text(read_text(file));
  std::array<std::string, 4> header;
  for (std::string &line : header) {
    std::getline(text, line);
    boost::to_lower(line);
  }
  if (header[3].find("npts") == std::string::npos || header[3].find("dt") == std::string::npos ||
      header[3].find('#') != std::string::npos)
    return std::nullopt;
  return in_context(file.string(), [&] {
    Accelerogram record;
    for (const char *motion : {"displacement", "velocity", "acceleration"})
      if (header[2].find(motion) != std::string::npos)
        record.motion = motion;
    const std::vector<std::string> words = split_words(header[2], " \t./,");
    const auto has = [&](const char *word) {
      return std::count(words.begin(), words.end(), word) > 0;
    };
    const double unit = has("g") ? 9.80665 : has("cm") ? 0.01 : has("m") ? 1 : 0;
    if (record.motion.empty() || unit == 0)
      reject("its line 3 must name acceleration, velocity or displacement, in units of g, cm or m");
    std::vector<double> numbers;
    for (const std::string &word : split_words(header[3], " \t=,"))
      if (const std::optional<double> number = parse_plain_number(word))
        numbers.push_back(*number);
    if (numbers.size() < 2 || !(numbers[1] > 0))
      reject("its line 4 must give NPTS and DT");
    record.interval = numbers[1];
    for (std::string word; text >> word;)
      // Fixed columns leave no space before a minus sign.
      for (std::size_t first = 0, end = 1; first < word.size(); ++end)
        if (end == word.size() ||
            (word[end] == '-' && std::isdigit(static_cast<unsigned char>(word[end - 1])) != 0)) {
          record.values.push_back(unit * parse_number(word.substr(first, end - first)));
          first = end;
        }
    if (static_cast<double>(record.values.size()) != numbers[0])
      reject("it has {} values, but NPTS is {:g}", record.values.size(), numbers[0]);
    return record;
  });
}

} // namespace tetwave
