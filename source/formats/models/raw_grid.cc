#include "base/errors.h"
#include "formats/binary.h"
#include "formats/models/grid.h"

#include <algorithm>

namespace tetwave::internal {

Grid read_raw_grid(const std::filesystem::path &file, const ModelOptions &options,
                   std::string &note) {
  if (!options.counts)
    reject("it is in none of the formats of models. If it is raw binary, set Material/Grid size, "
           "Grid order, Grid origin and Grid spacing");
  const std::array<unsigned, 3> order =
      axis_order(options, "raw binary does not say how it counts");
  const Grid::Counts &counts = *options.counts;
  const double n = static_cast<double>(counts[0]) * static_cast<double>(counts[1]) *
                   static_cast<double>(counts[2]);
  const auto size = static_cast<double>(std::filesystem::file_size(file));
  if (n == 0 || (size != 4 * n && size != 8 * n))
    reject("it has {:.0f} bytes, but Material/Grid size makes {:.0f} numbers of 4 or 8 bytes", size,
           n);
  const Stretches read = open_stretches(file);
  const auto grid_in = [&](bool is_big_endian) {
    const NumberType type{NumberType::real, size == 4 * n ? 4U : 8U, is_big_endian};
    const std::size_t n_middle = counts[order[1]];
    const std::size_t n_last = counts[order[2]];
    return Grid{even_axes(options, counts, order),
                [=](const Grid::Counts &start, const Grid::Counts &sizes) {
                  std::vector<double> values;
                  for (std::size_t row = 0; row < sizes[0] * sizes[1]; ++row) {
                    const std::size_t line =
                        (start[0] + row / sizes[1]) * n_middle + start[1] + row % sizes[1];
                    for (const double value : type.all_of(
                             read(type.size * (line * n_last + start[2]), type.size * sizes[2])))
                      values.push_back(value);
                  }
                  if (values.size() != sizes[0] * sizes[1] * sizes[2])
                    reject("it has become shorter");
                  return values;
                },
                side_of_plain_tiles};
  };
  // With its bytes turned, a material's figure is nearly always huge, tiny or negative.
  const auto n_likely = [&](bool is_big_endian) {
    const std::vector<double> sample = grid_in(is_big_endian).sample();
    return std::count_if(sample.begin(), sample.end(),
                         [](double x) { return x > 1e-3 && x < 1e6; });
  };
  const bool is_big_endian = n_likely(true) > n_likely(false);
  note = fmt::format("raw binary, {}-endian with {} bytes to a number",
                     is_big_endian ? "big" : "little", size / n);
  return grid_in(is_big_endian);
}

} // namespace tetwave::internal
