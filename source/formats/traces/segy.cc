// Debian 13 has no segyio, so SEG-Y is written here. The tests read it back with that library.

#include "base/errors.h"
#include "base/simplex.h"
#include "formats/traces/writers.h"

#include <boost/endian/conversion.hpp>

#include "formats/segy_file.h"
#include <cstring>
#include <fstream>

namespace tetwave::internal {

namespace {

/// Its headers count in signed fields of two bytes.
constexpr double most = 32767;

/// The power of ten by which lengths are multiplied, so that all fit in four bytes.
double scale_of(const Recording &recording, unsigned first, unsigned last) {
  double greatest = 0;
  for (unsigned d = first; d <= last; ++d) {
    for (const Receiver<3> &receiver : recording.receivers)
      greatest = std::max(greatest, std::abs(receiver.position[d]));
    greatest = std::max(greatest, std::abs(recording.source.value_or(Coordinates<3>())[d]));
  }
  for (const double z : last == 2 ? recording.surfaces : std::vector<double>())
    greatest = std::max(greatest, std::abs(z));
  if (greatest > 5e8)
    reject("SEG-Y cannot hold a coordinate of {:g}", greatest);
  return std::clamp(std::pow(10, std::floor(std::log10(2e9 / std::max(greatest, 1.0)))), 1.0, 1e4);
}

/// In code page 37.
char to_ebcdic(char c) {
  constexpr std::string_view printable =
      "\x40\x5a\x7f\x7b\x5b\x6c\x50\x7d\x4d\x5d\x5c\x4e\x6b\x60\x4b\x61\xf0\xf1\xf2\xf3\xf4\xf5\xf6"
      "\xf7\xf8\xf9\x7a\x5e\x4c\x7e\x6e\x6f\x7c\xc1\xc2\xc3\xc4\xc5\xc6\xc7\xc8\xc9\xd1\xd2\xd3\xd4"
      "\xd5\xd6\xd7\xd8\xd9\xe2\xe3\xe4\xe5\xe6\xe7\xe8\xe9\xba\xe0\xbb\xb0\x6d\x79\x81\x82\x83\x84"
      "\x85\x86\x87\x88\x89\x91\x92\x93\x94\x95\x96\x97\x98\x99\xa2\xa3\xa4\xa5\xa6\xa7\xa8\xa9\xc0"
      "\x4f\xd0\xa1";
  return printable[c >= ' ' && c <= '~' ? c - ' ' : '?' - ' '];
}

/// A whole number in a header. Bytes are numbered from 1, as in the standard.
struct SegyField {
  std::size_t byte;
  std::size_t size;
  double value;
};

void set_fields(std::string &bytes, std::initializer_list<SegyField> fields) {
  for (const auto &[byte, size, value] : fields) {
    auto *place = reinterpret_cast<unsigned char *>(&bytes[byte - 1]);
    if (size == 2)
      boost::endian::store_big_s16(place, static_cast<std::int16_t>(std::lround(value)));
    else
      boost::endian::store_big_s32(place, static_cast<std::int32_t>(std::lround(value)));
  }
}

std::string text_header(const Gather &gather) {
  const Geography &geography = gather.recording.geography;
  std::vector<std::string> lines{
      "Synthetic traces by tetwave " TETWAVE_VERSION ", in SI units. Time 0 is the run's start.",
      geography.has_axes()
          ? fmt::format("X is east, Y north, elevation up. Components x, y, z point {}.",
                        geography.z_is_up() ? "east, north, up" : "north, east, down")
          : "X, Y and elevation are the mesh's x, y and z.",
      "Bytes 9: shot, 13: trace, 21: receiver, 25: its component, which is:"};
  for (std::size_t k = 0; k < gather.columns.size(); ++k)
    lines.push_back(fmt::format("{} {} {} ({})", k + 1, gather.columns[k].quantity,
                                gather.columns[k].component, gather.columns[k].unit));
  lines.resize(38);
  lines.insert(lines.end(), {"SEG Y REV1", "END TEXTUAL HEADER"});
  std::string text;
  for (std::size_t k = 0; k < lines.size(); ++k)
    text += fmt::format("C{:2} {:76.76}", k + 1, lines[k]);
  std::transform(text.begin(), text.end(), text.begin(), to_ebcdic);
  return text;
}

/// The standard's codes: in-line for x, cross-line for y, vertical, pressure, other for a rotation,
/// or seismic data.
double kind_of(const Gather &gather, const TraceColumn &column) {
  if (column.quantity.rfind("rotation", 0) == 0)
    return -1;
  if (const std::optional<unsigned> axis = gather.axis_of(column))
    return 14 - *axis;
  return column.quantity == "pressure" ? 11 : 1;
}

/// The standard's codes of units, with -1 for any other.
double unit_of(const TraceColumn &column) {
  const std::map<std::string, double> codes{{"pressure", 1},        {"stress", 1},
                                            {"normal_velocity", 6}, {"displacement", 5},
                                            {"velocity", 6},        {"acceleration", 7}};
  return codes.count(column.quantity) > 0 ? codes.at(column.quantity) : -1;
}

} // namespace

void check_segy(const Recording &recording, double interval, double n_samples) {
  const double microseconds = 1e6 * interval;
  if (microseconds < 0.5 || microseconds > most + 0.5 ||
      std::abs(microseconds - std::round(microseconds)) > 1e-7 * microseconds)
    reject("SEG-Y needs a Receivers/Sampling interval of whole microseconds, from 1 to {}, but it "
           "is {:g} s; "
           "change that, or take sac or hdf5",
           most, interval);
  if (n_samples > most)
    reject("SEG-Y holds {} samples in a trace, but there would be {}; sample less often, or take "
           "sac or hdf5",
           most, n_samples);
  scale_of(recording, 0, 2);
}

RecordedTraces read_segy(const std::filesystem::path &file, const Gather &gather) {
  const SegyFile segy(open_stretches(file), std::filesystem::file_size(file));
  if (segy.n_traces != gather.n_channels())
    reject("it has {} traces, but the run has {} receivers with {} each", segy.n_traces,
           gather.recording.receivers.size(), gather.columns.size());
  RecordedTraces found;
  const double interval = segy.interval > 0 ? segy.interval : segy.trace_field(0, 117, 2);
  const double delay = segy.trace_field(0, 109, 2);
  for (std::size_t k = 0; k < segy.n_samples; ++k)
    found.times.push_back(1e-3 * delay + static_cast<double>(k) * interval / 1e6);
  bool has_places = false;
  for (std::size_t trace = 0; trace < segy.n_traces; ++trace) {
    if (segy.trace_field(trace, 109, 2) != delay)
      reject("trace {} has another delay than the first, in byte 109", trace + 1);
    constexpr double dead = 2;
    found.samples.emplace_back();
    if (segy.trace_field(trace, 29, 2) != dead)
      segy.append_samples(trace, 0, segy.n_samples, found.samples.back());
    const auto length_at = [&](std::size_t byte, std::size_t scale_byte) {
      const double scale = segy.trace_field(trace, scale_byte, 2);
      return segy.trace_field(trace, byte, 4) * (scale < 0 ? -1 / scale : std::max(scale, 1.0)) *
             (segy.is_in_feet ? 0.3048 : 1);
    };
    const Vec3 receiver(length_at(81, 71), length_at(85, 71), length_at(41, 69));
    const Vec3 source(length_at(73, 71), length_at(77, 71), length_at(45, 69) - length_at(49, 69));
    found.places.push_back({receiver, source});
    has_places = has_places || !receiver.isZero(0) || !source.isZero(0);
  }
  if (!has_places || segy.trace_field(0, 89, 2) > 1) // none, or angles
    found.places.assign(segy.n_traces, {});
  return found;
}

void write_segy(const std::filesystem::path &file, const Gather &gather) {
  const Recording &recording = gather.recording;
  const auto n_samples = static_cast<double>(gather.traces.times.size());
  const double interval = n_samples > 1 ? gather.interval : 1e-6;
  check_segy(recording, interval, n_samples);
  const auto n_channels = static_cast<double>(gather.n_channels());
  std::string bytes = text_header(gather);
  bytes.resize(3600);
  set_fields(bytes, {{3213, 2, n_channels <= most ? n_channels : 0},
                     {3217, 2, 1e6 * interval},
                     {3221, 2, n_samples},
                     {3225, 2, 5},     // IEEE single precision
                     {3229, 2, 1},     // sorted as recorded
                     {3255, 2, 1},     // metres
                     {3501, 2, 0x100}, // revision 1
                     {3503, 2, 1}});   // traces of one length
  std::ofstream out(file, std::ios::binary);
  out << bytes;

  const double across = scale_of(recording, 0, 1);
  const double up = scale_of(recording, 2, 2);
  const Vec3 source =
      to_vec3(recording.geography.turn(recording.source.value_or(Coordinates<3>())));
  const auto from_one = [](std::size_t index) { return static_cast<double>(index + 1); };
  for (std::size_t k = 0; k < gather.n_channels() && out; ++k) {
    const Vec3 x = to_vec3(recording.geography.turn(gather.receiver(k).position));
    const std::vector<float> samples = gather.rounded_samples(k);
    bytes.assign(240 + 4 * samples.size(), 0);
    set_fields(bytes, {{1, 4, from_one(k)},
                       {5, 4, from_one(k)},
                       {9, 4, static_cast<double>(recording.shot)},
                       {13, 4, from_one(k)},
                       {21, 4, from_one(k / gather.columns.size())},
                       {25, 4, from_one(k % gather.columns.size())},
                       {29, 2, kind_of(gather, gather.column(k))},
                       {37, 4, recording.source ? (x - source).head<2>().norm() : 0},
                       {41, 4, up * x[2]},
                       {45, 4, up * source[2]},
                       {53, 4, up * gather.surface_elevation(k).value_or(0)},
                       {57, 4, up * gather.surface_elevation({}).value_or(0)},
                       {69, 2, up > 1 ? -up : 1}, // a negative scale divides
                       {71, 2, across > 1 ? -across : 1},
                       {73, 4, across * source[0]},
                       {77, 4, across * source[1]},
                       {81, 4, across * x[0]},
                       {85, 4, across * x[1]},
                       {89, 2, 1}, // the coordinates are lengths
                       {115, 2, n_samples},
                       {117, 2, 1e6 * interval},
                       {181, 4, recording.source ? across * (x[0] + source[0]) / 2 : 0},
                       {185, 4, recording.source ? across * (x[1] + source[1]) / 2 : 0},
                       {203, 2, unit_of(gather.column(k))}});
    for (std::size_t j = 0; j < samples.size(); ++j)
      boost::endian::endian_store<float, 4, boost::endian::order::big>(
          reinterpret_cast<unsigned char *>(&bytes[240 + 4 * j]), samples[j]);
    out << bytes;
  }
  out.close();
  if (!out)
    throw std::runtime_error(
        fmt::format("{}: cannot be written ({})", file.string(), std::strerror(errno)));
}

} // namespace tetwave::internal
