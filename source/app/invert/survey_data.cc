#include "app/invert/survey_data.h"

#include "app/simulate/shot_folders.h"
#include "app/simulate/trace_output.h"
#include "base/bytes.h"
#include "base/checksum.h"
#include "base/files.h"
#include "formats/binary.h"
#include "formats/traces/writers.h"
#include "waves/wavelets/spectrum.h"

#include <boost/algorithm/string/case_conv.hpp>

namespace tetwave::app {

using namespace internal;
namespace fs = std::filesystem;

namespace {

/// A CSV file has no places, but simulate leaves them beside it.
void compare_saved_places(const fs::path &traces, const Recording &recording, Warnings &warnings) {
  const fs::path file = traces.parent_path() / places_name;
  if (traces.filename() != "traces.csv" || !is_plain_file(file))
    return;
  const std::vector<Coordinates<3>> saved =
      from_bytes<Coordinates<3>>(read_bytes(file, std::size_t{1} << 26U));
  if (saved.size() != recording.receivers.size() + 1)
    return;
  const Traces none;
  const Gather gather(recording, none);
  const auto turned = [&](const Coordinates<3> &x) {
    return to_vec3(recording.geography.turn(gather.section ? Coordinates<3>{x[0], 0, x[1]} : x));
  };
  std::vector<RecordedPlaces> places;
  for (std::size_t channel = 0; channel < gather.n_channels(); ++channel)
    places.push_back({turned(saved[channel / gather.columns.size()]), turned(saved.back())});
  in_context(traces.string(), [&] { compare_places(places, gather, traces, warnings); });
}

} // namespace

SurveyData::SurveyData(const Job &job, const Value &key, const Discretization<3> &made,
                       WarningLog &warnings)
    : job(job), key(key), recording{made.setup.receivers, made.setup.quantities, job.n_components(),
                                    job.geography} {
  recording.dimension = job.dim;
  for (std::size_t shot = 0; shot < std::max<std::size_t>(made.shots.size(), 1); ++shot) {
    std::vector<Source<3>> own = made.shots.empty() ? made.setup.sources : std::vector<Source<3>>();
    for (std::size_t k = 0; !made.shots.empty() && k < made.shots[shot].size(); ++k)
      own.push_back(made.setup.sources[made.shots[shot][k]]);
    sources.push_back(centre_of(own).value_or(Coordinates<3>()));
  }
  Warnings found;
  collectively(MPI_COMM_WORLD, [&] {
    constexpr std::size_t most_kept_values = 4'000'000;
    std::size_t n_values = 0;
    for (std::size_t shot = 0; shot < sources.size(); ++shot) {
      Traces traces = read(shot, found);
      key.blame([&] { check(traces, find_file(shot).path.string(), made.setup, found); });
      checksum = 31 * checksum + checksum_share(bytes_of(traces.values), 0);
      n_values += traces.values.size();
      if (n_values <= most_kept_values)
        kept.push_back(std::move(traces));
    }
    if (job.has_shots && fs::exists(shot_folder(job, key.text, sources.size())))
      found.push_back({"unused-data",
                       fmt::format("{} has more shots than the run's {}, and those are not used.",
                                   key.text, sources.size())});
  });
  std::set<std::string> kinds;
  for (const Warning &warning : found)
    if (kinds.insert(warning.kind).second)
      warnings.add(warning);
}

SurveyData::File SurveyData::find_file(std::size_t shot) const {
  const std::vector<std::pair<std::string, std::optional<TraceFormat>>> kinds{
      {".h5", TraceFormat::hdf5}, {".hdf5", TraceFormat::hdf5}, {".nc", TraceFormat::hdf5},
      {".csv", std::nullopt},     {".sgy", TraceFormat::segy},  {".segy", TraceFormat::segy}};
  const fs::path given = key.text;
  if (!fs::is_directory(given)) {
    if (job.has_shots || !fs::exists(given))
      reject("{} is no {}", given.string(),
             job.has_shots ? "folder, which the data of shots must be" : "file or folder");
    const auto kind = std::find_if(kinds.begin(), kinds.end(), [&](const auto &entry) {
      return entry.first == extension_of(given);
    });
    return {given, kind != kinds.end() ? kind->second : std::nullopt};
  }
  const fs::path folder = shot_folder(job, given, shot);
  const auto entries_of = [](const fs::path &place) {
    return fs::is_directory(place) ? std::set<fs::path>(fs::directory_iterator(place), {})
                                   : std::set<fs::path>();
  };
  const std::set<fs::path> inside = entries_of(folder);
  for (const auto &[extension, format] : kinds) {
    for (const fs::path &file : inside)
      if (extension_of(file) == extension && fold_name(file.stem().string()) == "traces")
        return {file, format};
    for (const std::string &spelling : {extension, boost::to_upper_copy(extension)})
      if (job.has_shots && fs::exists(folder.string() + spelling))
        return {folder.string() + spelling, format};
  }
  for (const fs::path &place : {folder / "sac", folder})
    for (const fs::path &file : entries_of(place))
      if (extension_of(file) == ".sac")
        return {place, TraceFormat::sac};
  reject("{} has no traces.csv, traces.sgy, traces.h5 or SAC files{}", folder.string(),
         job.has_shots ? fmt::format(", but the run has {} shots", sources.size())
         : fs::exists(given / "shot-0001") ? "; it has shots, so set Shots = true"
                                           : "");
}

Traces SurveyData::read(std::size_t shot, Warnings &warnings) const {
  return key.blame([&] {
    const auto [path, format] = find_file(shot);
    Recording own = recording;
    own.source = sources[shot];
    if (format)
      return read_traces(*format, path, own, warnings);
    compare_saved_places(path, own, warnings);
    return read_csv_traces(path, own, warnings);
  });
}

Traces SurveyData::read(std::size_t shot) const {
  Warnings given_before;
  return shot < kept.size() ? kept[shot] : read(shot, given_before);
}

void SurveyData::check(const Traces &traces, const std::string &name,
                       const SimulationSetup<3> &setup, Warnings &warnings) {
  const std::vector<double> &times = traces.times;
  const double end_time = setup.time.end_time;
  const double interval = (times.back() - times.front()) / static_cast<double>(times.size() - 1);
  const std::string sampling =
      fmt::format("{} has {} samples, {:g} apart, from the time {:g} to {:g}", name, times.size(),
                  interval, times.front(), times.back());
  if (times.front() >= end_time || times.back() <= 0 || interval > end_time / 2)
    reject("{}, but the run goes from 0 to {:g}; check its unit of time", sampling, end_time);
  if (times.front() > 0.1 * end_time || times.back() < 0.9 * end_time)
    warnings.push_back(
        {"short-reference", fmt::format("{}, and only those times count. The run goes on to {:g}.",
                                        sampling, end_time)});
  if (const double highest = highest_frequencies(setup.sources)[1]; interval * highest > 0.4)
    warnings.push_back(
        {"coarse-data",
         fmt::format("{}. That is too coarse for the sources, which reach the frequency {:.3g}.",
                     sampling, highest)});
  else if (setup.sampling_interval > 0 && std::abs(interval / setup.sampling_interval - 1) > 1e-4)
    warnings.push_back({"resampled-data",
                        fmt::format("{}, and is interpolated to Receivers/Sampling interval, {:g}.",
                                    sampling, setup.sampling_interval)});
  const std::size_t n_columns = traces.values.size() / times.size();
  const std::size_t n_each = n_columns / setup.receivers.size();
  for (std::size_t first = 0; first < n_columns; first += n_each)
    if (std::all_of(&traces.values[first], &traces.values[first] + n_each,
                    [](double value) { return std::isnan(value); })) {
      warnings.push_back(
          {"missing-data",
           fmt::format("{} has no trace of the receiver '{}', which so does not count.", name,
                       excerpt(setup.receivers[first / n_each].name))});
      break;
    }
}

} // namespace tetwave::app
