#include "app/simulate/checkpoints.h"

#include "base/files.h"
#include "base/parallel.h"
#include "base/text.h"
#include "simulation/checkpoints/checkpoint.h"

namespace tetwave::app {

using namespace internal;
namespace fs = std::filesystem;

namespace {

constexpr const char *checkpoint_name = "checkpoint.bin";

Labels labels_in(const fs::path &file) {
  const auto pairs = read_checkpoint_header(file)
                         .value("labels", Json::array())
                         .get<std::vector<std::pair<std::string, std::string>>>();
  return {pairs.begin(), pairs.end()};
}

void refuse_unfinished(const fs::path &file) {
  Json header;
  try {
    header = read_checkpoint_header(file);
  } catch (const InputError &) {
    reject("{} is damaged, or not of this release; remove it, or give another --output",
           file.string());
  }
  // Release 1.0 did not store the number of steps, but wrote its summary after a finished run.
  std::error_code no_summary;
  const bool is_finished = header.contains("steps")
                               ? header["steps done"] >= header["steps"]
                               : fs::last_write_time(file.parent_path() / "summary.json",
                                                     no_summary) >= fs::last_write_time(file);
  if (!is_finished)
    reject("{} is the checkpoint of an unfinished run, at step {}; add --resume to go on with it, "
           "or remove it or give another --output to start anew",
           file.string(), header["steps done"].dump());
}

/// The changed keys that can keep a run from resuming.
std::string changed_keys(const fs::path &file, Labels now) {
  const Labels then = labels_in(file);
  if (then.empty())
    return "";
  for (const auto &[key, text] : then)
    if (const auto [entry, is_new] = now.emplace(key, text); !is_new && entry->second == text)
      now.erase(entry);
  std::vector<std::string> keys;
  for (const auto &entry : now)
    if (entry.first.rfind("Output/", 0) != 0 && entry.first.rfind("Solver/", 0) != 0 &&
        keys.size() < 10)
      keys.push_back(entry.first);
  return keys.empty() ? "; no key has changed, but a file that one names may have"
                      : fmt::format("; changed since then: {}", fmt::join(keys, ", "));
}

} // namespace

void declare_checkpoints(Parameters &parameters) {
  parameters.declare("Output/Checkpoint interval", "0",
                     "The simulated time between checkpoints; a run that has any ends with one.");
  parameters.declare("Output/Checkpoint minutes", "10",
                     "The longest time on the clock without a checkpoint. 0 means no limit.");
}

std::optional<Labels> checkpoint_labels(const fs::path &folder) {
  std::string bytes;
  on_first_rank(MPI_COMM_WORLD, [&] {
    if (std::error_code ignored; !fs::exists(folder / checkpoint_name, ignored))
      return;
    try {
      Json::to_cbor(Json(labels_in(folder / checkpoint_name)), bytes);
    } catch (const std::exception &) { // loading it names the damage
      bytes.clear();
    }
  });
  broadcast(MPI_COMM_WORLD, bytes);
  return bytes.empty() ? std::nullopt : std::optional(Json::from_cbor(bytes).get<Labels>());
}

void require_no_lost_checkpoint(const fs::path &folder, bool resumes) {
  const fs::path file = folder / checkpoint_name;
  if (resumes && fs::is_symlink(file) && !fs::exists(file))
    reject("{} is a symbolic link to nothing", file.string());
  if (!resumes && is_plain_file(file))
    refuse_unfinished(file);
}

bool remove_finished_checkpoint(const fs::path &folder) {
  try {
    require_no_lost_checkpoint(folder, false);
  } catch (const InputError &) {
    return false;
  }
  if (is_plain_file(folder / checkpoint_name))
    fs::remove(folder / checkpoint_name);
  return true;
}

void keep_north_of_checkpoint(const fs::path &output, Parameters &parameters) {
  const std::string key = "Coordinates/North";
  if (parameters["Coordinates/CRS"].empty() || parameters.is_set(key))
    return;
  std::string folder;
  on_first_rank(MPI_COMM_WORLD, [&] {
    std::error_code ignored;
    for (const fs::directory_entry &entry : fs::directory_iterator(output, ignored))
      if (is_plain_file(entry.path() / checkpoint_name) &&
          entry.path().filename().string().rfind("shot-", 0) == 0)
        folder = entry.path();
  });
  broadcast(MPI_COMM_WORLD, folder);
  const std::optional<Labels> labels =
      checkpoint_labels(parameters["Shots"].flag() && !folder.empty() ? fs::path(folder) : output);
  if (!labels || (labels->count(run_label) > 0 && labels->count(key) == 0))
    return;
  parameters[key].text = "grid";
  parameters.warn("grid-north", key,
                  "is grid, as in the run that is resumed, so mechanisms are not turned from true "
                  "north. Start anew to have them turned.");
}

Checkpoints::Checkpoints(const Job &job, WarningLog &warnings, const fs::path &folder,
                         Contents given)
    : warnings(warnings), file(folder / checkpoint_name), contents(std::move(given)),
      interval(contents.heeds_interval ? job.keys["Output/Checkpoint interval"].number(0) : 0),
      minutes(job.keys["Output/Checkpoint minutes"].number(0)), last_saved(wall_seconds()) {}

void Checkpoints::resume(Simulation<3> &simulation) {
  try {
    simulation.load_checkpoint(file);
  } catch (const InputError &error) {
    std::string message = error.what();
    on_first_rank(MPI_COMM_WORLD, [&] {
      if (message.find("of a run with another") != std::string::npos)
        message += changed_keys(file, contents.labels);
      throw InputError(message);
    });
  }
  is_own = true;
  last_saved = wall_seconds();
}

std::uint64_t Checkpoints::next_step(std::uint64_t done, double step) const {
  const auto apart = static_cast<std::uint64_t>(
      std::clamp(interval > 0 ? interval / step + 0.5 : 1e18, 1.0, 1e18));
  return done + apart - done % apart;
}

void Checkpoints::save_if_due(const Simulation<3> &simulation) {
  const std::uint64_t done = simulation.n_steps_done();
  // The last one tells a later run that this one has finished.
  if (any_of_ranks(MPI_COMM_WORLD, minutes > 0 && wall_seconds() - last_saved > 60 * minutes) ||
      next_step(done - 1, simulation.step()) == done ||
      (done == simulation.n_steps() && (is_own || interval > 0)))
    save(simulation);
}

bool Checkpoints::save(const Simulation<3> &simulation) {
  const double start = wall_seconds();
  bool is_saved = false;
  try {
    contents.save_others();
    simulation.save_checkpoint(file, contents.labels);
    is_saved = is_own = true;
  } catch (const SharedFailure &error) {
    warnings.add(
        {"failed-checkpoint",
         fmt::format("{}. Any earlier checkpoint is kept, and the run goes on. Make room there.",
                     error.what())});
  }
  last_saved = wall_seconds();
  saving_time += last_saved - start;
  return is_saved;
}

} // namespace tetwave::app
