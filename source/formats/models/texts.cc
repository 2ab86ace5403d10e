// The models that are text: SPECFEM's tomography files, and the 1-D models of TauP.

#include "formats/models/grid.h"
#include "formats/words.h"

namespace tetwave::internal {

namespace {
/// As both formats have them.
constexpr std::array columns{Property::p_speed, Property::s_speed, Property::density, Property::qp,
                             Property::qs};

/// With spaces in the place of what is between /* and */.
std::string without_block_comments(std::string text) {
  for (std::size_t start = 0; (start = text.find_first_of("#/", start)) != std::string::npos;
       ++start) {
    if (text[start] == '#' || text.compare(start, 2, "//") == 0) {
      start = std::min(text.find('\n', start), text.size() - 1);
    } else if (text.compare(start, 2, "/*") == 0) {
      const std::size_t end = text.find("*/", start + 2);
      if (end == std::string::npos)
        reject("a comment that begins with /* has no end");
      for (std::size_t k = start; k < end + 2; ++k)
        text[k] = text[k] == '\n' ? '\n' : ' ';
    }
  }
  return text;
}

/// Whether a comment before the numbers says that they are by longitude, latitude and depth.
bool is_geographic(const std::string &text) {
  for (const std::string &line : split(text.substr(0, 20000), "\n"))
    if (const std::string words = fold_name(line);
        words.rfind('#', 0) == 0 && words.find("lon/lat/depth") != std::string::npos &&
        words.find("format") != std::string::npos)
      return true;
  return false;
}

} // namespace

PropertyGrids parse_tomography(const std::string &text, const ModelOptions &options) {
  Words in(text);
  std::array<std::vector<double>, 4> head;
  for (unsigned k = 0; k < 4; ++k)
    if ((head[k] = in.line_of_numbers()).size() != (k % 3 == 0 ? 6 : 3))
      in.fail("SPECFEM's tomography file begins with lines of 6, 3, 3 and 6 numbers");
  if (!(head[2][0] * head[2][1] * head[2][2] <= static_cast<double>(text.size())) ||
      *std::min_element(head[2].begin(), head[2].end()) < 1)
    in.fail("the file is too short for its counts of points, or one is not positive");
  const Grid::Counts counts{as_whole(head[2][0]), as_whole(head[2][1]), as_whole(head[2][2])};
  ModelOptions own = options;
  own.origin = {head[0][0], head[0][1], head[0][2]};
  own.spacing = {head[1][0], head[1][1], head[1][2]};
  std::array<GridAxis, 3> axes = even_axes(own, counts, {2, 1, 0});

  const auto values = std::make_shared<std::vector<double>>();
  std::size_t width = 0;
  for (std::size_t k = 0; k < counts[0] * counts[1] * counts[2]; ++k) {
    const std::vector<double> row = in.line_of_numbers();
    width = k == 0 ? row.size() - 3 : width;
    if (row.size() != width + 3 || (width != 3 && width != 5))
      in.fail("a row has x, y, z, vp, vs and rho, and perhaps Qp and Qs");
    for (std::size_t d = 0, rest = k; d < 3; rest /= counts[d++])
      if (const double x = axes[2 - d].values[rest % counts[d]];
          std::abs(row[d] - x) > 0.05 * std::abs(head[1][d]))
        in.fail("{} is {:g}, but by the header it is {:g}; x must change fastest, then y", "xyz"[d],
                row[d], x);
    values->insert(values->end(), row.begin() + 3, row.end());
  }
  if (!in.at_end())
    in.fail("more rows follow than the header says");
  if (is_geographic(text)) {
    axes[1].kind = GridAxis::latitude;
    axes[2].kind = GridAxis::longitude;
    axes[0].is_from_depths = true;
    for (double &z : axes[0].values)
      z = options.datum + (options.geography.z_is_up() ? -z : z);
  } else if (!options.geography.z_is_up()) { // SPECFEM's axes are east, north and up
    std::swap(axes[1].kind, axes[2].kind);
    for (double &z : axes[0].values)
      z = -z;
  }
  PropertyGrids grids;
  for (std::size_t column = 0; column < width; ++column)
    grids[columns[column]].grid = {
        axes, [=](const Grid::Counts &start, const Grid::Counts &n) {
          std::vector<double> part(n[0] * n[1] * n[2]);
          for (std::size_t k = 0; k < part.size(); ++k) {
            const std::size_t line =
                (start[0] + k / n[2] / n[1]) * counts[1] + start[1] + k / n[2] % n[1];
            part[k] = (*values)[(line * counts[0] + start[2] + k % n[2]) * width + column];
          }
          return part;
        }};
  return grids;
}

Profile parse_profile(const std::string &text, bool has_titles) {
  Profile profile;
  const std::vector<std::string> lines = split(without_block_comments(text), "\n");
  std::size_t width = 0;
  for (std::size_t k = 0; k < lines.size(); ++k) {
    const std::vector<std::string> words =
        split_words(lines[k].substr(0, std::min(lines[k].find('#'), lines[k].find("//"))));
    const auto is_number = [](const std::string &word) {
      return parse_plain_number(word).has_value();
    };
    // A word alone names a discontinuity.
    if (words.empty() ||
        (words.size() == 1 && std::isalpha(static_cast<unsigned char>(words[0][0])) != 0) ||
        (has_titles && k < 2 && !std::all_of(words.begin(), words.end(), is_number)))
      continue;
    in_context(fmt::format("line {}", k + 1), [&] {
      width = width == 0 ? words.size() : width;
      if (words.size() != width || (width != 3 && width != 4 && width != 6))
        reject("all rows must have depth, vp and vs, and perhaps density, or density, Qp and Qs");
      const double depth = 1000 * parse_number(words[0]);
      if (std::abs(depth) > 1e8 || (!profile.depths.empty() && depth < profile.depths.back()))
        reject("depths are in km, and must not fall");
      profile.depths.push_back(depth);
      for (std::size_t column = 1; column < width; ++column) {
        const double value = parse_number(words[column]);
        if (value < 0 || (column < 4 && value > 50))
          reject("{} is {:g}, but this format has km/s and g/cm3, and nothing negative",
                 property_names()[static_cast<int>(columns[column - 1])], value);
        profile.columns[columns[column - 1]].push_back((column < 4 ? 1000 : 1) * value);
      }
    });
  }
  if (profile.depths.size() < 2 || profile.depths.front() == profile.depths.back())
    reject("a 1-D model needs rows at two or more depths");
  return profile;
}

} // namespace tetwave::internal
