#include "app/simulate/saved_runs.h"

#include "app/simulate/resolution_keys.h"
#include "base/bytes.h"
#include "base/checksum.h"
#include "base/communication.h"
#include "base/files.h"
#include "base/text.h"
#include "simulation/checkpoints/checkpoint.h"
#include "simulation/checkpoints/plan.h"
#include "studies/case_data.h"

namespace tetwave::app {

using namespace internal;

namespace {

std::size_t run_of(const Labels &labels) {
  const auto found = labels.find(run_label);
  return found == labels.end() ? 0
                               : static_cast<std::size_t>(std::clamp(
                                     parse_plain_number(found->second).value_or(0), 0.0, 1e3));
}

/// The keys that decide which runs are made, and what they give.
Labels deciding_keys(const Job &job) {
  Labels keys = job.keys.changed_values();
  for (auto entry = keys.begin(); entry != keys.end();)
    entry = entry->first.rfind("Output/", 0) == 0 || entry->first == "Effort" ? keys.erase(entry)
                                                                              : std::next(entry);
  keys["kept"] = fmt::format("{}; {}", fmt::join(kept_keys(job.keys), ", "),
                             read_request(job.keys).needs_field);
  keys["release"] = TETWAVE_VERSION; // another may plan other runs
  return keys;
}

} // namespace

std::string mesh_origin(const Job &job, const Resolution<3> &resolution) {
  std::string text;
  for (const auto &[key, value] : keys_for(job, resolution).changed_values())
    if (key.rfind("Output/", 0) != 0 && key.rfind("Solver/", 0) != 0 && key != "Effort" &&
        key != "Verify" && (key != "Time/End time" || resolution.focus))
      text += fmt::format("{} = {}\n", key, value);
  on_first_rank(MPI_COMM_WORLD, [&] {
    for (const char *key : {"Mesh/File", "Mesh/Interfaces", "Mesh/Topography"})
      for (const std::string &name : job.keys[key].names_or_file())
        if (std::error_code ignored; std::filesystem::is_regular_file(name, ignored))
          text += std::to_string(checksum_share(read_bytes(name, std::size_t{1} << 40U), 0));
  });
  broadcast(MPI_COMM_WORLD, text);
  return fmt::format("{:08x}", checksum_share(text, 0));
}

SavedRuns::SavedRuns(const Job &job, const std::filesystem::path &output, bool resumes)
    : job(job), file(output / "verification.bin") {
  for (std::size_t shot = 0; resumes && shot < (job.has_shots ? job.shots.size() : 1); ++shot)
    if (std::optional<Labels> labels = checkpoint_labels(shot_folder(job, output, shot));
        labels && (!latest || run_of(*labels) > run_of(*latest))) {
      latest = std::move(labels);
      latest_file = shot_folder(job, output, shot) / "checkpoint.bin";
    }
  if (!latest)
    return;
  starts_anew = !(job.verifies && latest->count(run_label) > 0 && read(run_of(*latest)));
  if (starts_anew) {
    first_labels = latest;
    // Release 1.4 took a profile at the points of a fixed rule.
    if (latest->count(run_label) == 0 &&
        std::any_of(latest->begin(), latest->end(), [](const auto &label) {
          return label.first.find("/Profile") != std::string::npos;
        }))
      (*first_labels)["Solver/Profile error"] = "0";
  }
  if (first_labels)
    first = in_context("the checkpoint", [&] { return earlier_resolution(job, *first_labels); });
}

bool SavedRuns::is_of_run(const Labels &labels, std::size_t run) const {
  return !job.verifies || (starts_anew ? run == 0 : run_of(labels) == run);
}

PlannedRun<3> SavedRuns::with_stored_mesh(PlannedRun<3> planned, std::size_t run,
                                          const std::string &origin) const {
  if (!latest || !is_of_run(*latest, run) || latest->count(origin_label) == 0 ||
      latest->at(origin_label) != origin ||
      are_alike(CheckpointFile(latest_file, MPI_COMM_WORLD).header.value("given mesh", Json()),
                mesh_fingerprint(planned.discretization.mesh.data())))
    return planned;
  planned.discretization = job.problem.data().on_mesh(
      SimulationMesh<3>::from_checkpoint(latest_file), planned.resolution);
  planned.discretization.notes.emplace_back("The run goes on with the mesh in its checkpoint, "
                                            "which differs from the one that it would now get.");
  return planned;
}

bool SavedRuns::read(std::size_t n_runs) {
  std::string header;
  on_first_rank(MPI_COMM_WORLD, [&] {
    const std::string bytes = is_plain_file(file) ? read_bytes(file, std::size_t{1} << 40U) : "";
    std::string_view rest = std::string_view(bytes).substr(std::min<std::size_t>(bytes.size(), 4));
    if (rest.empty() || from_bytes<std::uint32_t>(bytes.substr(0, 4))[0] != checksum_share(rest, 0))
      return;
    unpack(rest, header);
    const Json all = Json::from_cbor(header);
    if (all["keys"].get<Labels>() != deciding_keys(job) || all["runs"].size() < n_runs) {
      header.clear();
      return;
    }
    earlier_traces.assign(n_runs, std::vector<Traces>(all["shots"].get<std::size_t>()));
    for (std::vector<Traces> &of_run : earlier_traces)
      for (Traces &traces : of_run) {
        unpack(rest, traces.times);
        unpack(rest, traces.values);
      }
  });
  broadcast(MPI_COMM_WORLD, header);
  if (header.empty())
    return false;
  const Json all = Json::from_cbor(header);
  earlier_traces.resize(n_runs, std::vector<Traces>(all["shots"].get<std::size_t>()));
  for (std::size_t run = 0; run < n_runs; ++run)
    records.push_back(all["runs"][run]);
  if (all.contains("first"))
    first_labels = all["first"].get<Labels>();
  return true;
}

void SavedRuns::save(const Verification<3> &verification) {
  if (n_saved == verification.n_runs())
    return;
  on_first_rank(MPI_COMM_WORLD, [&] {
    Json all{
        {"keys", deciding_keys(job)}, {"runs", records}, {"shots", verification.shots().size()}};
    if (first_labels)
      all["first"] = *first_labels;
    std::string bytes;
    pack(bytes, Json::to_cbor(all));
    for (std::size_t run = 0; run < verification.n_runs(); ++run)
      for (const Traces &traces : verification.traces(run)) {
        pack(bytes, traces.times);
        pack(bytes, traces.values);
      }
    write_atomically(file, std::string(bytes_of(std::array{checksum_share(bytes, 0)})) + bytes);
  });
  n_saved = verification.n_runs();
}

} // namespace tetwave::app
