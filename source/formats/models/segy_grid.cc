#include "base/errors.h"
#include "formats/binary.h"
#include "formats/models/grid.h"
#include "formats/segy.h"

namespace tetwave::internal {

#ifdef TETWAVE_WITH_SEGYIO

namespace {

void require_segy(int status) {
  if (status != SEGY_OK)
    reject("it is truncated, or not SEG-Y with traces of one length (segyio's error {})", status);
}

struct Cube {
  explicit Cube(const std::filesystem::path &path) : file(open_segy(path, "rb")) {
    // Few files mark their byte order, but the code of the format is small.
    const std::string code = read_stretch(path, SEGY_BIN_FORMAT - 1, 2);
    if (!file || code.size() < 2)
      reject("it is too short for SEG-Y");
    is_little_endian = code[0] != 0;
    format = static_cast<unsigned char>(code[is_little_endian ? 0 : 1]);
    if (format != SEGY_IBM_FLOAT_4_BYTE && format != SEGY_IEEE_FLOAT_4_BYTE)
      reject("of SEG-Y's formats only 1 (IBM) and 5 (IEEE) are read, but it has {}", format);
    require_segy(segy_set_format(file.get(), format | (is_little_endian ? SEGY_LSB : SEGY_MSB)));
    std::array<char, SEGY_BINARY_HEADER_SIZE> header{};
    require_segy(segy_binheader(file.get(), header.data()));
    n_samples = segy_samples(header.data()) & 0xffff;
    first = segy_trace0(header.data());
    size = segy_trsize(format, n_samples);
    if (n_samples == 0 || first < 3600)
      reject("its binary header gives no samples, or is damaged");
    require_segy(segy_traces(file.get(), &n_traces, first, size));
  }

  /// Inline and crossline.
  std::array<std::int32_t, 2> lines(int trace) const {
    std::array<char, SEGY_TRACE_HEADER_SIZE> header{};
    require_segy(segy_traceheader(file.get(), trace, header.data(), first, size));
    std::array<std::int32_t, 2> numbers{};
    segy_get_field(header.data(), SEGY_TR_INLINE, &numbers[0]);
    segy_get_field(header.data(), SEGY_TR_CROSSLINE, &numbers[1]);
    return numbers;
  }

  /// How many traces each line has; all, if their headers number no lines.
  int line_length() const {
    const auto start = lines(0);
    if (n_traces < 2 || lines(1) == start)
      return n_traces;
    const unsigned slow = lines(1)[0] == start[0] ? 0 : 1;
    int n = 1;
    while (n < n_traces && lines(n)[slow] == start[slow])
      ++n;
    for (int trace = n; trace < n_traces; trace += n)
      if (n_traces % n != 0 || (n > 1 && lines(trace)[1 - slow] != start[1 - slow]))
        reject("its inlines and crosslines are not a full grid");
    return n == 1 ? n_traces : n;
  }

  SegyFile file;
  bool is_little_endian = false;
  int format = 0;
  int n_samples = 0;
  int n_traces = 0;
  long first = 0;
  int size = 0;
};

} // namespace

Grid read_segy_grid(const std::filesystem::path &file, const ModelOptions &options,
                    std::string &note) {
  const auto cube = std::make_shared<const Cube>(file);
  const std::array<unsigned, 3> order = axis_order(
      options, "SEG-Y does not say where its lines, their traces and their samples point");
  const std::size_t n_traces = cube->n_traces;
  const std::size_t length = options.counts ? (*options.counts)[order[1]] : cube->line_length();
  Grid::Counts counts{};
  counts[order[0]] = n_traces / std::max<std::size_t>(length, 1);
  counts[order[1]] = length;
  counts[order[2]] = cube->n_samples;
  if (length == 0 || n_traces % length != 0 || counts != options.counts.value_or(counts))
    reject("its {} traces of {} samples do not fit Material/Grid size", n_traces, cube->n_samples);
  note = fmt::format("SEG-Y, {}-endian with {} numbers", cube->is_little_endian ? "little" : "big",
                     cube->format == SEGY_IBM_FLOAT_4_BYTE ? "IBM" : "IEEE");
  return {
      even_axes(options, counts, order), [=](const Grid::Counts &start, const Grid::Counts &sizes) {
        std::vector<float> values(sizes[0] * sizes[1] * sizes[2]);
        for (std::size_t row = 0; row < sizes[0] * sizes[1]; ++row)
          require_segy(segy_readsubtr(
              cube->file.get(),
              static_cast<int>((start[0] + row / sizes[1]) * length + start[1] + row % sizes[1]),
              static_cast<int>(start[2]), static_cast<int>(start[2] + sizes[2]), 1,
              &values[row * sizes[2]], nullptr, cube->first, cube->size));
        require_segy(
            segy_to_native(cube->format, static_cast<long long>(values.size()), values.data()));
        return std::vector<double>(values.begin(), values.end());
      }};
}

#else

Grid read_segy_grid(const std::filesystem::path &, const ModelOptions &, std::string &) {
  require_segyio();
  return {};
}

#endif

} // namespace tetwave::internal
