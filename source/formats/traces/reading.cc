#include "base/errors.h"
#include "base/text.h"
#include "formats/netcdf_file.h"
#include "formats/traces/writers.h"

namespace tetwave {

using namespace internal;

namespace {

RecordedTraces read_hdf5(const std::filesystem::path &path, const Gather &gather) {
  const NetcdfFile file(path);
  const Recording &recording = gather.recording;
  const std::size_t n_receivers = recording.receivers.size();
  RecordedTraces found{file.read(file.get("time")),
                       std::vector<std::vector<double>>(gather.n_channels()),
                       std::vector<RecordedPlaces>(gather.n_channels())};
  const std::size_t n_times = found.times.size();
  for (std::size_t first = 0; first < gather.columns.size();
       first += gather.columns[first].n_components) {
    const TraceColumn &column = gather.columns[first];
    const NetcdfVariable *variable = file.find({column.quantity});
    if (variable == nullptr)
      continue;
    const std::size_t m = column.n_components;
    if (variable->shape != std::vector{n_receivers, m, n_times} &&
        (m > 1 || variable->shape != std::vector{n_receivers, n_times}))
      reject("its {} has the shape {}, but the run has {} receivers with {} components, and the "
             "file {} times",
             column.quantity, fmt::join(variable->shape, " x "), n_receivers, m, n_times);
    const std::vector<double> values = file.read(*variable);
    for (std::size_t k = 0; k < n_receivers * m; ++k)
      found.samples[k / m * gather.columns.size() + first + k % m].assign(
          values.data() + k * n_times, values.data() + (k + 1) * n_times);
  }
  const std::size_t dim = recording.dimension;
  const auto place = [&](const double *x) {
    return to_vec3(recording.geography.turn(dim == 3 ? Coordinates<3>{x[0], x[1], x[2]}
                                                     : Coordinates<3>{x[0], 0, x[1]}));
  };
  const NetcdfVariable *positions = file.find({"position"});
  const std::vector<double> all =
      positions != nullptr && positions->shape == std::vector{n_receivers, dim}
          ? file.read(*positions)
          : std::vector<double>();
  for (std::size_t k = 0; k < gather.n_channels() && !all.empty(); ++k)
    found.places[k].receiver = place(&all[k / gather.columns.size() * dim]);
  if (const std::vector<double> source = file.number_attribute("source"); source.size() == dim)
    found.places[0].source = place(source.data());
  return found;
}

} // namespace

void internal::compare_places(const std::vector<RecordedPlaces> &places, const Gather &gather,
                              const std::filesystem::path &path, Warnings &warnings) {
  const Recording &recording = gather.recording;
  const Vec3 first = to_vec3(recording.source.value_or(recording.receivers[0].position));
  double spread = 0;
  for (const Receiver<3> &receiver : recording.receivers)
    spread = std::max(spread, (to_vec3(receiver.position) - first).norm());
  bool has_warned = false;
  const auto compare = [&](const std::optional<Vec3> &theirs, const Coordinates<3> &position,
                           const std::string &name) {
    const Vec3 ours = to_vec3(recording.geography.turn(position));
    const Vec3 miss = (theirs.value_or(ours) - ours).cwiseAbs();
    const double slack = 1e-3 * spread + 2e-7 * ours.norm() + 1e-4; // of rounding in the headers
    if (miss.maxCoeff() <= slack)
      return;
    const auto words = [&](const Vec3 &x) {
      return gather.section ? fmt::format("{:.7g}, {:.7g}", x[0], x[2])
                            : fmt::format("{:.7g}", fmt::join(x, ", "));
    };
    const std::string message = fmt::format(
        "its {} is at ({}), but the run's is at ({}){}", name, words(theirs.value_or(ours)),
        words(ours), recording.geography.z_is_up() ? "" : ", both with the vertical upwards");
    if (miss.head<2>().maxCoeff() > slack || miss[2] > 20 * slack)
      reject("{}", message);
    if (!std::exchange(has_warned, true))
      warnings.push_back(
          {"data-geometry", fmt::format("{}: {}. Check the heights.", path.string(), message)});
  };
  for (std::size_t k = 0; k < gather.n_channels(); ++k) {
    compare(places[k].receiver, gather.receiver(k).position,
            fmt::format("receiver '{}'", excerpt(gather.receiver(k).name)));
    if (recording.source)
      compare(places[k].source, *recording.source, "source");
  }
}

Traces read_traces(TraceFormat format, const std::filesystem::path &path,
                   const Recording &recording, Warnings &warnings) {
  return in_context(path.string(), [&] {
    const Traces none;
    const Gather gather(recording, none);
    const RecordedTraces found = (format == TraceFormat::segy  ? read_segy
                                  : format == TraceFormat::sac ? read_sac
                                                               : read_hdf5)(path, gather);
    if (std::all_of(found.samples.begin(), found.samples.end(),
                    [](const std::vector<double> &own) { return own.empty(); }))
      reject("it has no trace of the run, such as the {} of '{}'", gather.columns[0].quantity,
             excerpt(recording.receivers[0].name));
    if (found.times.size() < 2 ||
        std::adjacent_find(found.times.begin(), found.times.end(), std::not_fn(std::less<>())) !=
            found.times.end())
      reject("it must have two or more times, which grow");
    compare_places(found.places, gather, path, warnings);
    Traces traces{found.times, std::vector(found.times.size() * gather.n_channels(), std::nan(""))};
    for (std::size_t channel = 0; channel < gather.n_channels(); ++channel)
      for (std::size_t k = 0; k < found.samples[channel].size(); ++k) {
        if (!std::isfinite(found.samples[channel][k]))
          reject("sample {} of the trace '{}' is not finite", k + 1,
                 excerpt(gather.receiver(channel).name + gather.column(channel).suffix));
        traces.values[k * gather.n_channels() + channel] = found.samples[channel][k];
      }
    return traces;
  });
}

} // namespace tetwave
