#include "app/simulate/snapshots.h"

#include "base/communication.h"
#include "base/files.h"
#include "mesh/vtu.h"

#include <fmt/format.h>

namespace tetwave::app {

using namespace internal;
namespace fs = std::filesystem;

namespace {

/// Removes what a run wrote there, and the folder too unless it holds other files.
void clear(const fs::path &folder) {
  std::error_code ignored;
  for (const fs::directory_entry &entry : fs::directory_iterator(folder, ignored))
    if (const std::string extension = entry.path().extension();
        entry.path().filename().string().rfind("snapshot", 0) == 0 &&
        (extension == ".vtu" || extension == ".pvtu" || extension == ".pvd"))
      fs::remove(entry.path());
  fs::remove(folder, ignored);
}

} // namespace

Snapshots::Snapshots(const Simulation<3> &simulation, double interval, const fs::path &output)
    : simulation(simulation),
      steps_apart(interval > 0 ? std::max(interval / simulation.step(), 1.0) : 0),
      folder(output / "snapshots.unfinished"), final_folder(output / "snapshots") {
  if (steps_apart == 0)
    return;
  on_first_rank(MPI_COMM_WORLD, [&] {
    if (simulation.n_steps_done() == 0)
      clear(folder);
    else if (!fs::exists(folder) && fs::exists(final_folder))
      fs::copy(final_folder, folder,
               fs::copy_options::create_hard_links | fs::copy_options::recursive);
    prepare_folder(folder);
  });
  for (; next_step() < simulation.n_steps_done(); ++index)
    for (const char *extension : {".vtu", ".pvtu"})
      if (const fs::path file = stem().string() + extension; fs::exists(file)) {
        files.emplace_back(static_cast<double>(next_step()) * simulation.step(), file.filename());
        break;
      }
}

fs::path Snapshots::stem() const {
  return folder / fmt::format("snapshot-{:09}", next_step());
}

std::uint64_t Snapshots::next_step() const {
  const double step = std::round(static_cast<double>(index) * steps_apart);
  return steps_apart > 0 && step <= Simulation<3>::max_steps ? static_cast<std::uint64_t>(step)
                                                             : -1;
}

void Snapshots::write_if_due() {
  if (next_step() != simulation.n_steps_done())
    return;
  files.emplace_back(simulation.time(), simulation.write_snapshot(stem()).filename());
  on_first_rank(MPI_COMM_WORLD, [&] { write_atomically(folder / "snapshots.pvd", as_pvd(files)); });
  ++index;
}

void Snapshots::finish() const {
  on_first_rank(MPI_COMM_WORLD, [&] {
    clear(final_folder);
    if (steps_apart == 0)
      return;
    fs::create_directories(final_folder);
    for (const fs::directory_entry &entry : fs::directory_iterator(folder))
      fs::rename(entry.path(), final_folder / entry.path().filename());
    fs::remove(folder);
  });
}

} // namespace tetwave::app
