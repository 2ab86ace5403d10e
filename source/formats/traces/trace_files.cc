#include "base/errors.h"
#include "base/files.h"
#include "formats/netcdf_file.h"
#include "formats/traces/writers.h"

#include <set>

namespace tetwave {

using namespace internal;

namespace {

std::optional<Recording> as_section(const Recording &recording) {
  if (recording.dimension == 3)
    return std::nullopt;
  Recording section = recording;
  for (Receiver<3> &receiver : section.receivers)
    std::swap(receiver.position[1], receiver.position[2]);
  if (section.source)
    std::swap((*section.source)[1], (*section.source)[2]);
  return section;
}

} // namespace

Gather::Gather(const Recording &given, const Traces &traces)
    : section(as_section(given)), recording(section ? *section : given), traces(traces),
      columns(trace_columns(given.quantities, given.n_components, given.dimension)),
      interval(traces.times.size() > 1 ? traces.times[1] - traces.times[0] : 0) {
  if (n_channels() == 0 || traces.values.size() != traces.times.size() * n_channels())
    reject("there are no traces, or not those of these receivers and quantities");
}

std::optional<unsigned> Gather::axis_of(const TraceColumn &column) const {
  if (column.component.size() != 1 || (section && column.component == "z"))
    return std::nullopt;
  return (column.component[0] - 'x') * (section ? 2 : 1);
}

std::optional<double> Gather::surface_elevation(std::optional<std::size_t> channel) const {
  const std::size_t index = channel ? *channel / columns.size() : recording.receivers.size();
  if (index >= recording.surfaces.size() || !recording.geography.has_axes())
    return std::nullopt;
  return recording.geography.turn(Coordinates<3>{0, 0, recording.surfaces[index]})[2];
}

std::vector<float> Gather::rounded_samples(std::size_t channel) const {
  std::vector<float> samples(traces.times.size());
  for (std::size_t k = 0; k < samples.size(); ++k) {
    const double value = traces.values[k * n_channels() + channel];
    if (!(std::abs(value) <= std::numeric_limits<float>::max()))
      reject("the value {:g} is too large for SEG-Y and SAC; scale the sources down", value);
    samples[k] = static_cast<float>(value);
  }
  return samples;
}

void internal::write_hdf5(const std::filesystem::path &file, const Gather &gather) {
  // HDF5 does not say why it fails, and then crashes when the program ends.
  require_room_for(file, 8 * (gather.traces.values.size() + gather.traces.times.size()) +
                             200 * gather.recording.receivers.size() + 50'000);
  const Recording &recording = gather.recording;
  const std::size_t n_receivers = recording.receivers.size();
  const std::size_t n_times = gather.traces.times.size();
  const std::size_t dim = recording.dimension;
  const auto coordinates = [&](const Coordinates<3> &x) {
    return dim == 3 ? std::vector{x[0], x[1], x[2]} : std::vector{x[0], x[2]};
  };
  Hdf5Writer out(file);
  out.attribute("format", std::vector{1.0});
  out.attribute("version", TETWAVE_VERSION);
  out.attribute("shot", std::vector<double>(1, recording.shot));
  if (recording.geography.has_axes())
    out.attribute("axes", recording.geography.z_is_up() ? "east north up" : "north east down");
  if (recording.source)
    out.attribute("source", coordinates(*recording.source));
  if (recording.origin_time)
    out.attribute("origin_time", std::vector{*recording.origin_time});
  out.write(out.add("time", {{"time", n_times}}, "s"), {0}, {n_times}, gather.traces.times.data());
  std::vector<std::string> names;
  std::vector<double> values;
  for (const Receiver<3> &receiver : recording.receivers) {
    names.push_back(receiver.name);
    for (const double x : coordinates(receiver.position))
      values.push_back(x);
  }
  out.add_texts("name", "receiver", names);
  out.write(out.add("position", {{"receiver", n_receivers}, {"axis", dim}}, "m"), {0, 0},
            {n_receivers, dim}, values.data());

  std::set<std::string> written;
  for (std::size_t first = 0; first < gather.columns.size();
       first += gather.columns[first].n_components) {
    const TraceColumn &column = gather.columns[first];
    if (!written.insert(column.quantity).second)
      continue;
    const std::size_t m = column.n_components;
    const int variable = out.add(column.quantity,
                                 {{"receiver", n_receivers},
                                  {m == 1     ? "scalar"
                                   : m == dim ? "axis"
                                              : "tensor",
                                   m},
                                  {"time", n_times}},
                                 column.unit);
    constexpr std::size_t block = 256;
    for (std::size_t start = 0; start < n_receivers; start += block) {
      const std::size_t n = std::min(block, n_receivers - start);
      values.resize(n * m * n_times);
      for (std::size_t time = 0; time < n_times; ++time)
        for (std::size_t k = 0; k < n * m; ++k)
          values[k * n_times + time] =
              gather.traces.values[time * gather.n_channels() +
                                   (start + k / m) * gather.columns.size() + first + k % m];
      out.write(variable, {start, 0, 0}, {n, m, n_times}, values.data());
    }
  }
  out.close();
}

Warnings check_trace_format(TraceFormat format, const Recording &recording, double interval,
                            double end_time) {
  if (recording.receivers.empty())
    reject("there is no receiver, and so no trace to write");
  if (format == TraceFormat::segy)
    check_segy(recording, interval, std::floor(end_time / interval + 1e-6) + 1);
  if (format == TraceFormat::hdf5)
    require_netcdf();
  return format == TraceFormat::sac ? check_sac(recording) : Warnings();
}

void write_traces(TraceFormat format, const std::filesystem::path &path, const Recording &recording,
                  const Traces &traces) {
  const Gather gather(recording, traces);
  if (traces.values.empty())
    reject("there are no traces");
  if (format != TraceFormat::sac)
    return (format == TraceFormat::segy ? write_segy : write_hdf5)(path, gather);
  std::filesystem::create_directories(path);
  for (const auto &[name, bytes] : sac_files(gather))
    write_atomically(path / name, bytes);
}

} // namespace tetwave
