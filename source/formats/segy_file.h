#pragma once

#include "base/errors.h"
#include "base/linear_algebra.h"
#include "formats/binary.h"

#include <tetwave/base/warning.h>

// Debian 13 has no segyio, so SEG-Y is read here. Bytes are numbered from 1, as in the standard.
namespace tetwave::internal {

/// A sign, seven bits for a power of 16, and 24 of a fraction.
inline double from_ibm(std::uint32_t bits) {
  const int exponent = static_cast<int>(bits >> 24 & 0x7f) - 64;
  return (bits >> 31 == 0 ? 1 : -1) * std::ldexp(bits & 0xffffff, 4 * exponent - 24);
}

/// The headers and samples of a SEG-Y file whose traces have one length.
class SegyFile {
public:
  SegyFile(Stretches stretches, std::uint64_t size) : read(std::move(stretches)) {
    const std::string header = read(0, file_header);
    if (header.size() < file_header)
      reject("it is too short for SEG-Y");
    // Few files mark their byte order, but the code of the format is small.
    is_big_endian = header[3224] == 0;
    const double format = field(header, 3225, NumberType::natural, 2);
    if (format != 1 && format != 5)
      reject("of SEG-Y's formats only 1 (IBM) and 5 (IEEE) are read, but it has {}", format);
    is_ibm = format == 1;
    interval = field(header, 3217, NumberType::natural, 2);
    n_samples = static_cast<std::size_t>(field(header, 3221, NumberType::natural, 2));
    // Revision 0 leaves the bytes from 3261 on unassigned, and so they may hold anything. Some
    // programs store the revision as one number of two bytes.
    const int revision =
        static_cast<unsigned char>(header[is_big_endian || header[3500] != 0 ? 3500 : 3501]);
    first = file_header;
    if (revision == 2) {
      if (field(header, 3507, NumberType::natural, 4) != 0 ||
          field(header, 3529, NumberType::whole, 4) != 0)
        reject("of SEG-Y's revision 2, further trace headers and trailers are not read");
      if (const double n = field(header, 3269, NumberType::natural, 4); n > 0)
        n_samples = static_cast<std::size_t>(n);
    }
    const double n_more_texts = field(header, 3505, NumberType::whole, 2);
    const bool fits_without = size > first && (size - first) % trace_size() == 0;
    if (n_samples == 0 || (n_more_texts < 0 && (revision == 1 || revision == 2)))
      reject("its binary header gives no count of samples, or none of extended headers");
    if (n_more_texts > 0 && (revision == 1 || revision == 2 || !fits_without))
      first += 3200 * static_cast<std::uint64_t>(n_more_texts);
    if (const double offset = field(header, 3521, NumberType::natural, 8);
        revision == 2 && offset > 0)
      first = static_cast<std::uint64_t>(std::min(offset, 1e18));
    if (size <= first || (size - first) % trace_size() != 0)
      reject("it is truncated, or its traces do not all have {} samples", n_samples);
    n_traces = (size - first) / trace_size();
    is_in_feet = field(header, 3255, NumberType::whole, 2) == 2;
  }

  /// How many traces each line has; nothing if their headers do not tell them apart.
  std::optional<std::size_t> line_length() const {
    if (n_traces < 2)
      return n_traces;
    // Inline and crossline, and then X and Y of the midpoint, the receiver and the source.
    for (const std::array<std::size_t, 2> bytes : {std::array<std::size_t, 2>{189, 193},
                                                   {181, 185},
                                                   {81, 85},
                                                   {73, 77},
                                                   {9, 21},
                                                   {17, 13}}) {
      const auto place = [&](std::size_t trace) {
        const std::string header = bytes_of(trace, 0, trace_header);
        return Eigen::Vector2d(field(header, bytes[0], NumberType::whole, 4),
                               field(header, bytes[1], NumberType::whole, 4));
      };
      const Eigen::Vector2d step = place(1) - place(0);
      if (step.isZero(0))
        continue;
      const auto goes_on = [&](std::size_t trace) {
        return (place(trace) - place(trace - 1)).dot(step) > 0;
      };
      std::size_t n = 2;
      while (n < n_traces && goes_on(n))
        ++n;
      for (std::size_t trace = n; trace < n_traces; trace += n)
        if (n_traces % n != 0 || goes_on(trace) || !goes_on(trace + 1) ||
            (bytes[0] == 189 && (place(trace) - place(0)).dot(step) != 0))
          reject("its inlines and crosslines, by bytes {} and {}, are not a full grid; if they are "
                 "one, set Material/Grid size",
                 bytes[0], bytes[1]);
      return n;
    }
    return std::nullopt;
  }

  /// Warns of the fields of some trace headers that would move or scale the samples.
  void check_traces(Warnings &warnings) const {
    for (const auto &[byte, name] : {std::pair{109, "delay"}, {169, "weighting factor"}})
      for (const std::size_t trace : {std::size_t{0}, n_traces / 2, n_traces - 1})
        if (const double value =
                field(bytes_of(trace, 0, trace_header), byte, NumberType::whole, 2);
            value != 0) {
          warnings.push_back(
              {"unread-attribute",
               fmt::format(
                   "trace {} has the {} {} in byte {}, which is not used. All traces begin at "
                   "Material/Grid origin, and their values are taken as they are.",
                   trace + 1, name, value, byte)});
          break;
        }
  }

  void append_samples(std::size_t trace, std::size_t start, std::size_t n,
                      std::vector<double> &values) const {
    const NumberType type{is_ibm ? NumberType::natural : NumberType::real, 4, is_big_endian};
    for (const double value : type.all_of(bytes_of(trace, trace_header + 4 * start, 4 * n)))
      values.push_back(is_ibm ? from_ibm(static_cast<std::uint32_t>(value)) : value);
  }

  /// A signed field of a trace's header.
  double trace_field(std::size_t trace, std::size_t byte, std::size_t size) const {
    return field(bytes_of(trace, byte - 1, size), 1, NumberType::whole, size);
  }

  /// In microseconds, for traces in time.
  double interval = 0;
  bool is_big_endian = true;
  bool is_ibm = false;
  bool is_in_feet = false;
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

  Stretches read;
  std::uint64_t first = 0;
};

} // namespace tetwave::internal
