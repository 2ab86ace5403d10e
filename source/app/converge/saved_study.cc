#include "app/converge/saved_study.h"

#include "base/bytes.h"
#include "base/checksum.h"
#include "base/communication.h"
#include "base/files.h"

namespace tetwave::app {
using namespace internal;

namespace {

/// Calls `visit(name, member)` on the members of a run that are plain JSON.
template <typename Run, typename Visit>
void for_plain_members(Run &run, const Visit &visit) {
  visit("level", run.level);
  visit("cells", run.cells);
  visit("unknowns", run.unknowns);
  visit("steps", run.steps);
  visit("cell size", run.cell_size);
  visit("step", run.step);
  visit("seconds", run.seconds);
  visit("error", run.error);
  visit("times", run.traces.times);
  visit("values", run.traces.values);
}

/// The size and the time of a large file stand for its contents.
std::string stamp_of_file(const std::filesystem::path &file) {
  constexpr std::size_t largest_read = 200'000'000;
  const std::uintmax_t size = std::filesystem::file_size(file);
  return size < largest_read
             ? std::to_string(checksum_share(read_bytes(file, largest_read), 0))
             : fmt::format("{} {}", size,
                           std::filesystem::last_write_time(file).time_since_epoch().count());
}

} // namespace

SavedStudy::SavedStudy(const Job &job, const std::vector<Method<3>> &methods,
                       const std::filesystem::path &output)
    : file(output / "study.bin"), names(methods.size()) {
  std::transform(methods.begin(), methods.end(), names.begin(),
                 [](const Method<3> &method) { return method.name(); });
  on_first_rank(MPI_COMM_WORLD, [&] {
    for (const auto &[key, text] : job.keys.changed_values()) {
      if (key == "Method" || key == "Study/Methods" || (key == "Study/Levels" && !job.request))
        continue;
      problem[key] = text;
      for (const std::string &name : split(text, "\""))
        if (std::error_code ignored; std::filesystem::is_regular_file(name, ignored))
          problem[key] += " " + stamp_of_file(name);
    }
  });
}

std::vector<StudyRun> SavedStudy::read() {
  std::string bytes;
  on_first_rank(MPI_COMM_WORLD, [&] {
    if (!is_plain_file(file))
      return;
    const Json all = Json::from_cbor(read_bytes(file, std::size_t{1} << 40U), true, false);
    if (!all.is_object() || all.value("format", 0) != 1 ||
        all.value("checksum", Json()) !=
            checksum_share(bytes_of(Json::to_cbor(all.value("runs", Json()))), 0))
      reject("{} is damaged, or of a later release; remove it, or leave out --resume",
             file.string());
    if (all.at("problem") != Json(problem))
      reject("{} is of a study with other keys or files; only Study/Methods and Study/Levels may "
             "change. Leave out --resume to start anew",
             file.string());
    records = all.at("runs");
    Json::to_cbor(records, bytes);
  });
  broadcast(MPI_COMM_WORLD, bytes);
  std::vector<StudyRun> runs;
  for (const Json &record : bytes.empty() ? Json::array() : Json::from_cbor(bytes)) {
    StudyRun &run = runs.emplace_back();
    run.method = std::find(names.begin(), names.end(), record.at("method").get<std::string>()) -
                 names.begin();
    for_plain_members(run, [&](const char *name, auto &member) { record.at(name).get_to(member); });
    if (record.contains("energy error"))
      run.energy_error = record["energy error"].get<double>();
    if (record.contains("predicted error"))
      run.predicted_error = record["predicted error"].get<double>();
    for (const Json &warning : record.at("warnings"))
      run.warnings.push_back({warning.at(0), warning.at(1)});
  }
  return runs;
}

void SavedStudy::add(const StudyRun &run) {
  on_first_rank(MPI_COMM_WORLD, [&] {
    Json record{{"method", names[run.method]}, {"warnings", Json::array()}};
    for_plain_members(run, [&](const char *name, const auto &member) { record[name] = member; });
    if (run.energy_error)
      record["energy error"] = *run.energy_error;
    if (run.predicted_error)
      record["predicted error"] = *run.predicted_error;
    for (const Warning &warning : run.warnings)
      record["warnings"].push_back(Json::array({warning.kind, warning.message}));
    records.push_back(record);
    std::string bytes;
    Json::to_cbor(Json{{"format", 1},
                       {"problem", problem},
                       {"checksum", checksum_share(bytes_of(Json::to_cbor(records)), 0)},
                       {"runs", records}},
                  bytes);
    write_atomically(file, bytes);
  });
}

} // namespace tetwave::app
