#include "app/simulate/shot_folders.h"

#include "app/commands.h"
#include "app/output/report.h"
#include "app/simulate/resolution_keys.h"
#include "app/simulate/snapshots.h"
#include "base/communication.h"
#include "base/files.h"
#include "base/text.h"
#include "simulation/checkpoints/fingerprint.h"

namespace tetwave::app {

using namespace internal;
namespace fs = std::filesystem;

namespace {

/// By the shot's index.
std::map<std::size_t, fs::path> existing_shot_folders(const fs::path &output) {
  std::map<std::size_t, fs::path> folders;
  std::error_code ignored;
  for (const fs::directory_entry &entry : fs::directory_iterator(output, ignored))
    if (const std::string name = entry.path().filename();
        name.rfind("shot-", 0) == 0 && name.size() >= 9 && name.size() < 12 &&
        name.find_first_not_of("0123456789", 5) == std::string::npos &&
        fs::is_directory(entry.symlink_status()))
      folders[std::stoul(name.substr(5)) - 1] = entry.path();
  return folders;
}

/// The labels that change a shot's traces.
Labels deciding_labels(Labels labels) {
  for (auto entry = labels.begin(); entry != labels.end();)
    entry = entry->first.rfind("Output/", 0) == 0 || entry->first == "Effort" ||
                    entry->first == "Verify"
                ? labels.erase(entry)
                : std::next(entry);
  return labels;
}

bool is_of_source(const std::string &key) {
  return key.rfind("Source", 0) == 0;
}

/// Release 1.4 left no stamp, so its keys and the stable step must tell.
bool has_same_keys_and_step(const fs::path &folder, const Labels &labels, const Json &summary,
                            double stable_step) {
  Parameters earlier;
  declare_simulate(earlier);
  earlier.read(folder / "parameters-used.prm");
  Labels then = deciding_labels(earlier.changed_values());
  Labels now = deciding_labels(labels);
  now.erase("Coordinates/North");
  for (auto &entry : now)
    entry.second = unquote(entry.second);
  for (auto entry = then.begin(); entry != then.end();)
    entry = is_of_source(entry->first) && now.count(entry->first) == 0 ? then.erase(entry)
                                                                       : std::next(entry);
  return then == now && std::abs(summary.at("stable_dt").get<double>() / stable_step - 1) < 1e-6;
}

} // namespace

fs::path shot_folder(const Job &job, const fs::path &output, std::size_t shot) {
  return job.has_shots ? output / fmt::format("shot-{:04}", shot + 1) : output;
}

ShotKeys::ShotKeys(const Job &job, const Resolution<3> &resolution) : job(job) {
  const Parameters keys = keys_for(job, resolution);
  whole_text = keys.print(false);
  for (const auto &[key, text] : keys.changed_values())
    (job.has_shots && is_of_source(key) ? by_section[key.substr(0, key.rfind('/'))] : shared)[key] =
        text;
}

Labels ShotKeys::labels(std::size_t shot) const {
  Labels all = shared;
  if (job.has_shots)
    all.merge(Labels(by_section.at(job.shots[shot].section)));
  return all;
}

std::string ShotKeys::text(std::size_t shot) const {
  constexpr std::size_t few_sections = 10;
  if (by_section.size() <= few_sections)
    return whole_text;
  std::string text = fmt::format("# This shot is {}, with these keys:\n", job.shots[shot].name);
  for (const auto &[key, value] : labels(shot))
    text += fmt::format("#   {} = {}\n", key, value);
  return text + "# All shots are repeated by:\ninclude ../parameters-used.prm\n";
}

std::string stamp_of(const Labels &labels, const Simulation<3> &simulation) {
  // As pairs, because the parser refuses keys that differ only in case.
  const Labels deciding = deciding_labels(labels);
  return Json{
      {"keys", std::vector<std::pair<std::string, std::string>>(deciding.begin(), deciding.end())},
      {"fingerprint", simulation.fingerprint()}}
      .dump(-1, ' ', false, Json::error_handler_t::replace);
}

ShotState state_of_shot(const fs::path &folder, const Labels &labels,
                        const Simulation<3> &simulation) {
  const std::string stamp = stamp_of(labels, simulation);
  ShotState state = ShotState::none;
  on_first_rank(MPI_COMM_WORLD, [&] {
    try {
      const Json summary = parse_json(read_text(folder / "summary.json"));
      if (!summary.value("complete", false))
        return;
      state = ShotState::of_another_problem;
      if (!is_plain_file(folder / stamp_name)) {
        if (has_same_keys_and_step(folder, labels, summary, simulation.stable_step()))
          state = ShotState::finished;
        return;
      }
      const Json then = Json::parse(read_text(folder / stamp_name));
      const Json now = Json::parse(stamp);
      require_fingerprint(then.at("fingerprint"), now["fingerprint"],
                          simulation.precision() == Precision::single_precision,
                          labels.count("Solver/Fit points") > 0);
      if (then.at("keys") == now["keys"])
        state = ShotState::finished;
    } catch (const std::exception &) { // it is missing, damaged or of another problem
      return;
    }
  });
  return static_cast<ShotState>(max_over(MPI_COMM_WORLD, static_cast<double>(state)));
}

void require_no_lost_checkpoints(const fs::path &output, bool resumes) {
  on_first_rank(MPI_COMM_WORLD, [&] {
    require_no_lost_checkpoint(output, resumes);
    for (const auto &entry : existing_shot_folders(output))
      require_no_lost_checkpoint(entry.second, resumes);
  });
}

Warnings remove_stale_shots(const Job &job, const fs::path &output, bool resumes) {
  std::string kept;
  on_first_rank(MPI_COMM_WORLD, [&] {
    if (job.has_shots)
      remove_snapshots(output, true);
    for (const auto &[shot, folder] : existing_shot_folders(output)) {
      const bool is_own = job.has_shots && shot < job.shots.size();
      if (is_own && resumes)
        continue;
      if (!is_own && !remove_finished_checkpoint(folder)) {
        kept = folder.string();
        continue;
      }
      remove_report(folder, "simulate");
      remove_snapshots(folder, !is_own);
      if (std::error_code not_empty; !is_own) {
        fs::remove(folder / ".lock", not_empty);
        fs::remove(folder, not_empty);
      }
    }
  });
  broadcast(MPI_COMM_WORLD, kept);
  if (kept.empty())
    return {};
  return {{"stale-shots",
           fmt::format("{} is of an earlier run, and stays because it has the checkpoint of an "
                       "unfinished shot. Move or remove it.",
                       kept)}};
}

} // namespace tetwave::app
