#include "app/simulate/snapshots.h"

#include "base/communication.h"
#include "base/files.h"
#include "base/text.h"
#include "mesh/vtu.h"

#include <fmt/format.h>

namespace tetwave::app {

using namespace internal;
namespace fs = std::filesystem;

namespace {

constexpr const char *index_name = "snapshots.pvd";

/// The values of an attribute in an XML file that we wrote, in order.
std::vector<std::string> attribute_values(const fs::path &file, const std::string &attribute) {
  std::vector<std::string> values;
  const std::string text = is_plain_file(file) ? read_bytes(file, max_text_bytes) : "";
  const std::string start = " " + attribute + "=\"";
  for (std::size_t at = text.find(start); at != std::string::npos; at = text.find(start, at)) {
    at += start.size();
    values.push_back(text.substr(at, text.find('"', at) - at));
  }
  return values;
}

bool is_snapshot(const fs::path &folder, const std::string &name) {
  return name.rfind("snapshot-", 0) == 0 && name.find('/') == std::string::npos &&
         is_plain_file(folder / name);
}

Snapshots::Series read_series(const fs::path &folder) {
  const std::vector<std::string> times = attribute_values(folder / index_name, "timestep");
  const std::vector<std::string> names = attribute_values(folder / index_name, "file");
  Snapshots::Series series;
  for (std::size_t k = 0; k < std::min(times.size(), names.size()); ++k)
    if (parse_plain_number(times[k]) && is_snapshot(folder, names[k]))
      series.emplace_back(parse_number(times[k]), names[k]);
  return series;
}

/// With the pieces of several ranks.
std::vector<std::string> files_of(const fs::path &folder, const Snapshots::Series &series) {
  std::vector<std::string> names;
  for (const auto &[time, name] : series) {
    if (fs::path(name).extension() == ".pvtu")
      for (const std::string &piece : attribute_values(folder / name, "Source"))
        if (is_snapshot(folder, piece))
          names.push_back(piece);
    names.push_back(name);
  }
  return names;
}

void remove_files(const fs::path &folder, const Snapshots::Series &series) {
  for (const std::string &name : files_of(folder, series))
    fs::remove(folder / name);
}

/// A run that has no snapshot yet has an empty one.
bool has_index(const fs::path &folder) {
  const fs::path file = folder / index_name;
  return is_plain_file(file) &&
         (!read_series(folder).empty() || read_bytes(file, max_text_bytes) == as_pvd({}));
}

/// Also the folder, if it is then empty and is not a link.
void remove_series(const fs::path &folder) {
  if (const Snapshots::Series series = read_series(folder); has_index(folder)) {
    fs::remove(folder / index_name);
    remove_files(folder, series);
  }
  if (std::error_code ignored; fs::is_directory(fs::symlink_status(folder)))
    fs::remove(folder, ignored);
}

void write_index(const fs::path &folder, const Snapshots::Series &series) {
  fs::create_directories(folder);
  if (series.size() <= 1 && !has_index(folder))
    set_aside(folder / index_name);
  write_atomically(folder / index_name, as_pvd(series));
}

/// The folders may be on different disks.
void copy_series(const fs::path &from, const fs::path &to, const Snapshots::Series &series) {
  fs::create_directories(to);
  for (const std::string &name : files_of(from, series)) {
    set_aside(to / name);
    std::error_code no_link;
    fs::create_hard_link(from / name, to / name, no_link);
    if (no_link)
      fs::copy_file(from / name, to / name);
  }
  set_aside(to / index_name);
  write_index(to, series);
}

} // namespace

Snapshots::Snapshots(const Simulation<3> &simulation, double interval, bool with_velocity,
                     const fs::path &output)
    : simulation(simulation),
      steps_apart(interval > 0 ? std::max(interval / simulation.step(), 1.0) : 0),
      with_velocity(with_velocity), first_step(static_cast<double>(simulation.n_steps_done()) -
                                               simulation.time() / simulation.step()),
      folder(output / "snapshots.unfinished"), final_folder(output / "snapshots") {
  on_first_rank(MPI_COMM_WORLD, [&] {
    if (simulation.n_steps_done() > 0) {
      take_over_series();
      return;
    }
    remove_series(folder);
    if (!read_series(final_folder).empty())
      write_index(folder, {}); // so that an earlier run's series is not taken for this one's
  });
  const bool has_present_step = any_of_ranks(
      MPI_COMM_WORLD,
      !series.empty() && series.back().first > simulation.time() - simulation.step() / 2);
  while (next_step() < simulation.n_steps_done() + (has_present_step ? 1 : 0))
    ++index;
}

void Snapshots::take_over_series() {
  // A run that had finished has no index here, and its series is in the final folder.
  if (const Series finished = read_series(final_folder); !finished.empty() && !has_index(folder))
    copy_series(final_folder, folder, finished);
  series = read_series(folder);
  const auto later = std::find_if(series.begin(), series.end(), [&](const auto &entry) {
    return entry.first > simulation.time() + simulation.step() / 2;
  });
  if (later == series.end())
    return;
  const Series dropped(later, series.end());
  series.erase(later, series.end());
  write_index(folder, series);
  remove_files(folder, dropped);
}

std::uint64_t Snapshots::next_step() const {
  const double step = std::round(first_step) + std::round(static_cast<double>(index) * steps_apart);
  return steps_apart > 0 && step <= Simulation<3>::max_steps ? static_cast<std::uint64_t>(step)
                                                             : -1;
}

Warnings Snapshots::write_if_due() {
  if (next_step() != simulation.n_steps_done())
    return {};
  try {
    write();
  } catch (const SharedFailure &error) {
    steps_apart = 0;
    return {{"failed-snapshot",
             fmt::format("{}. The run goes on, without snapshots from time {:g}. Make room there.",
                         error.what(), simulation.time())}};
  }
  return {};
}

void Snapshots::write() {
  const std::string stem = (folder / fmt::format("snapshot-{:09}", next_step())).string();
  on_first_rank(MPI_COMM_WORLD, [&] {
    fs::create_directories(folder);
    set_aside(stem + (n_ranks(MPI_COMM_WORLD) == 1 ? ".vtu" : ".pvtu"));
  });
  collectively(MPI_COMM_WORLD, [&] {
    if (n_ranks(MPI_COMM_WORLD) > 1)
      set_aside(fmt::format("{}.{}.vtu", stem, rank_in(MPI_COMM_WORLD)));
  });
  const fs::path file = simulation.write_snapshot(stem, with_velocity);
  on_first_rank(MPI_COMM_WORLD, [&] {
    series.emplace_back(simulation.time(), file.filename());
    write_index(folder, series);
  });
  ++index;
}

void remove_snapshots(const fs::path &output, bool unfinished_too) {
  remove_series(output / "snapshots");
  if (unfinished_too)
    remove_series(output / "snapshots.unfinished");
}

void Snapshots::finish() const {
  on_first_rank(MPI_COMM_WORLD, [&] {
    remove_series(final_folder);
    if (!series.empty())
      copy_series(folder, final_folder, series);
    remove_series(folder);
  });
}

} // namespace tetwave::app
