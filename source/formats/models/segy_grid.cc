#include "formats/models/grid.h"
#include "formats/segy_file.h"

namespace tetwave::internal {

PropertyGrid read_segy_grid(const Stretches &stretches, std::uint64_t size,
                            const ModelOptions &options, std::string &note, Warnings &warnings) {
  const SegyFile cube(stretches, size);
  const std::array<unsigned, 3> order = axis_order(
      options, "SEG-Y does not say where its lines, their traces and their samples point");
  const std::optional<std::size_t> known =
      options.counts ? (*options.counts)[order[1]] : cube.line_length();
  const std::size_t length = known.value_or(cube.n_traces);
  if (!known)
    warnings.push_back(
        {"unread-attribute",
         fmt::format("its trace headers number no lines, so its {} traces are taken for one "
                     "line. Say so, or otherwise, with Material/Grid size.",
                     cube.n_traces)});
  cube.check_traces(warnings);
  Grid::Counts counts{};
  counts[order[0]] = cube.n_traces / std::max<std::size_t>(length, 1);
  counts[order[1]] = length;
  counts[order[2]] = cube.n_samples;
  if (length == 0 || cube.n_traces % length != 0 || counts != options.counts.value_or(counts))
    reject("its {} traces of {} samples do not fit Material/Grid size", cube.n_traces,
           cube.n_samples);
  note = fmt::format("SEG-Y, {}-endian with {} numbers", cube.is_big_endian ? "big" : "little",
                     cube.is_ibm ? "IBM" : "IEEE");
  const Grid grid{even_axes(options, counts, order),
                  [=](const Grid::Counts &start, const Grid::Counts &sizes) {
                    std::vector<double> values;
                    for (std::size_t row = 0; row < sizes[0] * sizes[1]; ++row)
                      cube.append_samples((start[0] + row / sizes[1]) * length + start[1] +
                                              row % sizes[1],
                                          start[2], sizes[2], values);
                    return values;
                  },
                  side_of_plain_tiles};
  return {grid, cube.is_in_feet && !options.in_kilometres ? "ft/s" : ""};
}

} // namespace tetwave::internal
