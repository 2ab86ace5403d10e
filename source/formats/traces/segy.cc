#include "formats/segy.h"

#include "base/simplex.h"
#include "formats/traces/writers.h"

#include <cstring>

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
  if (greatest > 5e8)
    reject("SEG-Y cannot hold a coordinate of {:g}", greatest);
  return std::clamp(std::pow(10, std::floor(std::log10(2e9 / std::max(greatest, 1.0)))), 1.0, 1e4);
}

} // namespace

void check_segy(const Recording &recording, double interval, double n_samples) {
  require_segyio();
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

#ifdef TETWAVE_WITH_SEGYIO

namespace {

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
  return text;
}

/// The standard's codes: in-line for x, cross-line for y, vertical, pressure, or seismic data.
int kind_of(const TraceColumn &column) {
  if (column.n_components == 3)
    return (column.quantity == "rotation" ? 17 : 14) - (column.component[0] - 'x');
  return column.quantity == "pressure" ? 11 : 1;
}

} // namespace

void write_segy(const std::filesystem::path &file, const Gather &gather) {
  const Recording &recording = gather.recording;
  const int n_samples = static_cast<int>(gather.traces.times.size());
  const double interval = n_samples > 1 ? gather.interval : 1e-6;
  check_segy(recording, interval, n_samples);
  const SegyFile out = open_segy(file, "w+b");
  const auto check = [&](int status) {
    if (status != SEGY_OK)
      throw std::runtime_error(
          fmt::format("{}: cannot be written ({})", file.string(), std::strerror(errno)));
  };
  check(out ? segy_set_format(out.get(), SEGY_IEEE_FLOAT_4_BYTE) : SEGY_FOPEN_ERROR);
  check(segy_write_textheader(out.get(), 0, text_header(gather).c_str()));
  using Fields = std::initializer_list<std::pair<int, double>>;
  const auto n_channels = static_cast<double>(gather.n_channels());
  std::array<char, SEGY_BINARY_HEADER_SIZE> binary{};
  for (const auto &[field, value] : Fields{{SEGY_BIN_TRACES, n_channels <= most ? n_channels : 0},
                                           {SEGY_BIN_INTERVAL, 1e6 * interval},
                                           {SEGY_BIN_SAMPLES, n_samples},
                                           {SEGY_BIN_FORMAT, SEGY_IEEE_FLOAT_4_BYTE},
                                           {SEGY_BIN_SORTING_CODE, 1},
                                           {SEGY_BIN_MEASUREMENT_SYSTEM, 1},
                                           {SEGY_BIN_SEGY_REVISION, 0x100},
                                           {SEGY_BIN_TRACE_FLAG, 1}})
    check(segy_set_bfield(binary.data(), field, static_cast<int>(std::lround(value))));
  check(segy_write_binheader(out.get(), binary.data()));

  const double across = scale_of(recording, 0, 1);
  const double up = scale_of(recording, 2, 2);
  const Vec3 source =
      to_vec3(recording.geography.turn(recording.source.value_or(Coordinates<3>())));
  const long first = segy_trace0(binary.data());
  const int size = segy_trsize(SEGY_IEEE_FLOAT_4_BYTE, n_samples);
  const int m = static_cast<int>(gather.columns.size());
  for (int k = 0; k < n_channels; ++k) {
    const Vec3 x = to_vec3(recording.geography.turn(gather.receiver(k).position));
    const int receiver = k / m;
    std::array<char, SEGY_TRACE_HEADER_SIZE> header{};
    for (const auto &[field, value] :
         Fields{{SEGY_TR_SEQ_LINE, k + 1},
                {SEGY_TR_SEQ_FILE, k + 1},
                {SEGY_TR_FIELD_RECORD, recording.shot},
                {SEGY_TR_NUMBER_ORIG_FIELD, k + 1},
                {SEGY_TR_ENSEMBLE, receiver + 1},
                {SEGY_TR_NUM_IN_ENSEMBLE, k % m + 1},
                {SEGY_TR_TRACE_ID, kind_of(gather.column(k))},
                {SEGY_TR_OFFSET, recording.source ? (x - source).head<2>().norm() : 0},
                {SEGY_TR_RECV_GROUP_ELEV, up * x[2]},
                {SEGY_TR_SOURCE_SURF_ELEV, up * source[2]},
                {SEGY_TR_ELEV_SCALAR, up > 1 ? -up : 1},
                {SEGY_TR_SOURCE_GROUP_SCALAR, across > 1 ? -across : 1},
                {SEGY_TR_SOURCE_X, across * source[0]},
                {SEGY_TR_SOURCE_Y, across * source[1]},
                {SEGY_TR_GROUP_X, across * x[0]},
                {SEGY_TR_GROUP_Y, across * x[1]},
                {SEGY_TR_COORD_UNITS, 1},
                {SEGY_TR_SAMPLE_COUNT, n_samples},
                {SEGY_TR_SAMPLE_INTER, 1e6 * interval}})
      check(segy_set_field(header.data(), field, static_cast<int>(std::lround(value))));
    std::vector<float> samples = gather.rounded_samples(k);
    check(segy_from_native(SEGY_IEEE_FLOAT_4_BYTE, n_samples, samples.data()));
    check(segy_write_traceheader(out.get(), k, header.data(), first, size));
    check(segy_writetrace(out.get(), k, samples.data(), first, size));
  }
  check(segy_flush(out.get(), false));
}

#else

void write_segy(const std::filesystem::path &, const Gather &) {
  require_segyio();
}

#endif

} // namespace tetwave::internal
