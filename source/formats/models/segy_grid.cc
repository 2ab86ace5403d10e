// Debian 13 has no segyio, so SEG-Y is read here. Bytes are numbered from 1, as in the standard.

#include "base/errors.h"
#include "formats/binary.h"
#include "formats/models/grid.h"

#include <cmath>

namespace tetwave::internal {

namespace {

/// A sign, seven bits for a power of 16, and 24 of a fraction.
double from_ibm(std::uint32_t bits) {
  const int exponent = static_cast<int>(bits >> 24 & 0x7f) - 64;
  return (bits >> 31 == 0 ? 1 : -1) * std::ldexp(bits & 0xffffff, 4 * exponent - 24);
}

class Cube {
public:
  Cube(Stretches stretches, std::uint64_t size) : read(std::move(stretches)) {
    const std::string header = read(0, file_header);
    if (header.size() < file_header)
      reject("it is too short for SEG-Y");
    // Few files mark their byte order, but the code of the format is small.
    is_big_endian = header[3224] == 0;
    const double format = field(header, 3225, NumberType::natural, 2);
    if (format != 1 && format != 5)
      reject("of SEG-Y's formats only 1 (IBM) and 5 (IEEE) are read, but it has {}", format);
    is_ibm = format == 1;
    n_samples = static_cast<std::size_t>(field(header, 3221, NumberType::natural, 2));
    const double n_more_texts = field(header, 3505, NumberType::whole, 2);
    if (n_samples == 0 || n_more_texts < 0)
      reject("its binary header gives no count of samples, or none of extended headers");
    first = file_header + 3200 * static_cast<std::uint64_t>(n_more_texts);
    if (size <= first || (size - first) % trace_size() != 0)
      reject("it is truncated, or its traces do not all have {} samples", n_samples);
    n_traces = (size - first) / trace_size();
  }

  /// How many traces each line has; all, if their headers number no lines.
  std::size_t line_length() const {
    const auto start = lines(0);
    if (n_traces < 2 || lines(1) == start)
      return n_traces;
    const unsigned slow = lines(1)[0] == start[0] ? 0 : 1;
    std::size_t n = 1;
    while (n < n_traces && lines(n)[slow] == start[slow])
      ++n;
    for (std::size_t trace = n; trace < n_traces; trace += n)
      if (n_traces % n != 0 || (n > 1 && lines(trace)[1 - slow] != start[1 - slow]))
        reject("its inlines and crosslines are not a full grid");
    return n == 1 ? n_traces : n;
  }

  void append_samples(std::size_t trace, std::size_t start, std::size_t n,
                      std::vector<double> &values) const {
    const NumberType type{is_ibm ? NumberType::natural : NumberType::real, 4, is_big_endian};
    for (const double value : type.all_of(bytes_of(trace, trace_header + 4 * start, 4 * n)))
      values.push_back(is_ibm ? from_ibm(static_cast<std::uint32_t>(value)) : value);
  }

  bool is_big_endian = true;
  bool is_ibm = false;
  std::size_t n_samples = 0;
  std::size_t n_traces = 0;

private:
  static constexpr std::size_t file_header = 3600;
  static constexpr std::size_t trace_header = 240;

  std::uint64_t trace_size() const { return trace_header + 4 * n_samples; }

  double field(const std::string &header, std::size_t byte, NumberType::Kind kind,
               std::size_t size) const {
    return NumberType{kind, size, is_big_endian}.at(&header[byte - 1]);
  }

  std::string bytes_of(std::size_t trace, std::size_t start, std::size_t n) const {
    std::string bytes = read(first + trace * trace_size() + start, n);
    if (bytes.size() < n)
      reject("it has become shorter");
    return bytes;
  }

  /// Inline and crossline.
  std::array<double, 2> lines(std::size_t trace) const {
    const std::string header = bytes_of(trace, 0, trace_header);
    return {field(header, 189, NumberType::whole, 4), field(header, 193, NumberType::whole, 4)};
  }

  Stretches read;
  std::uint64_t first = 0;
};

} // namespace

Grid read_segy_grid(const Stretches &stretches, std::uint64_t size, const ModelOptions &options,
                    std::string &note) {
  const Cube cube(stretches, size);
  const std::array<unsigned, 3> order = axis_order(
      options, "SEG-Y does not say where its lines, their traces and their samples point");
  const std::size_t length = options.counts ? (*options.counts)[order[1]] : cube.line_length();
  Grid::Counts counts{};
  counts[order[0]] = cube.n_traces / std::max<std::size_t>(length, 1);
  counts[order[1]] = length;
  counts[order[2]] = cube.n_samples;
  if (length == 0 || cube.n_traces % length != 0 || counts != options.counts.value_or(counts))
    reject("its {} traces of {} samples do not fit Material/Grid size", cube.n_traces,
           cube.n_samples);
  note = fmt::format("SEG-Y, {}-endian with {} numbers", cube.is_big_endian ? "big" : "little",
                     cube.is_ibm ? "IBM" : "IEEE");
  return {even_axes(options, counts, order),
          [=](const Grid::Counts &start, const Grid::Counts &sizes) {
            std::vector<double> values;
            for (std::size_t row = 0; row < sizes[0] * sizes[1]; ++row)
              cube.append_samples((start[0] + row / sizes[1]) * length + start[1] + row % sizes[1],
                                  start[2], sizes[2], values);
            return values;
          }};
}

} // namespace tetwave::internal
