#include "app/advise/advice.h"
#include "app/output/common_columns.h"
#include "base/errors.h"
#include "base/parallel.h"
#include "base/text.h"
#include "dispersion/cell_shape.h"
#include "mesh/vtu.h"
#include "simulation/setup/footprint.h"
#include "simulation/setup/regions.h"

#include <tetwave/simulation/simulation.h>

#include <numeric>

namespace tetwave::app {

using namespace internal;

namespace {

Json least_cells(const MeshPart &part, const RealVector &values) {
  std::vector<Index> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  const auto last = order.begin() + std::min<Index>(5, values.size());
  std::partial_sort(order.begin(), last, order.end(),
                    [&](Index a, Index b) { return values(a) < values(b); });
  Json cells = Json::array();
  for (auto cell = order.begin(); cell != last; ++cell)
    cells.push_back({{"cell", part.cell_numbers[*cell]},
                     {"value", values(*cell)},
                     {"centre", to_coordinates(part.cell(*cell).centre())}});
  return cells;
}

struct Resolved {
  /// In the bulk of the worst region.
  double frequency = std::numeric_limits<double>::infinity();
  std::uint32_t region = 0;
  double with_outliers = std::numeric_limits<double>::infinity();
  std::size_t n_outliers = 0;
};

/// Each region has the frequency at which the mean error of its cells meets the tolerance.
Resolved resolved_frequency(const MeshPart &part, const RealVector &frequencies, unsigned order) {
  std::map<std::uint32_t, std::vector<std::pair<double, double>>> periods;
  for (Index cell = 0; cell < frequencies.size(); ++cell)
    periods[part.cell_regions[cell]].emplace_back(1 / frequencies(cell), part.cell(cell).volume());
  Resolved resolved;
  for (const auto &[region, cells] : periods) {
    const MeanSlowness mean(cells, order);
    if (1 / mean.of_bulk < resolved.frequency)
      std::tie(resolved.frequency, resolved.region) = std::pair{1 / mean.of_bulk, region};
    resolved.with_outliers = std::min(resolved.with_outliers, 1 / mean.of_all);
    resolved.n_outliers += mean.n_outliers;
  }
  return resolved;
}

VtuGrid::Array cell_array(const std::string &name, const RealVector &values) {
  const Eigen::VectorXf rounded = values.cast<float>();
  return {name, 1, {rounded.begin(), rounded.end()}};
}

Json assess(const Question &question, const SimulationMesh<3> &mesh,
            const SimulationSetup<3> &setup, const CellSpeeds &speeds, Report &report) {
  const MeshPart &part = mesh.data();
  const Method<3> &method = setup.method;
  const double n_cells = part.n_owned;
  const double bytes = peak_bytes(method, speeds.hardest.n_components(), n_cells);
  if (bytes > physical_memory())
    reject("the mesh needs about {}, more than the limit of this machine's memory",
           describe_bytes(bytes));
  const Simulation<3> simulation(mesh, setup);

  const EffectiveSize effective_size(method.degree());
  RealVector crossing_times(part.n_owned);
  RealVector steps(part.n_owned);
  parallel_for(part.n_owned, thread_count(question.n_threads), [&](std::size_t c) {
    const auto cell = static_cast<Index>(c);
    crossing_times(cell) = effective_size(part.cell(c)) / speeds.slowest(cell);
    steps(cell) = step_length(part.cell(c)) / speeds.fastest(cell);
  });
  steps *= simulation.stable_step() / steps.minCoeff();
  const NeededResolution resolution(
      question, method, speeds.hardest,
      std::min(1.0, simulation.stable_step() / steps.mean() * setup.time.step_fraction));
  const RealVector frequencies =
      (resolution.elements_per_wavelength * crossing_times).cwiseInverse();
  const auto [frequency, region, with_outliers, n_outliers] =
      resolved_frequency(part, frequencies, 2 * method.degree());

  const std::string file = fmt::format("cells_{}.vtu", report.files.size() + 1);
  report.files[file] =
      VtuGrid{part.vertices,
              part.cells,
              {},
              {cell_array("frequency", frequencies), cell_array("stable_dt", steps)}}
          .as_vtu();
  const Speed speed(method, speeds.hardest, n_cells, question.n_threads);
  const double n_steps =
      std::ceil(question.duration / (setup.time.step_fraction * simulation.stable_step()));
  return {{"method", method.name()},
          {"frequency", frequency},
          {"frequency_with_outliers", with_outliers},
          {"outliers", n_outliers},
          {"worst_cell_frequency", frequencies.minCoeff()},
          {"limiting_tag", part.cell_tags.describe(part.cell_tags.of_region[region])},
          {"resolves", frequency >= question.frequency},
          {"stable_dt", simulation.stable_step()},
          {"unknowns", simulation.n_unknowns()},
          {"memory_bytes", std::round(bytes)},
          {"seconds", n_cells * (speed.setup + n_steps * speed.per_step)},
          {"elements_per_wavelength", resolution.elements_per_wavelength},
          {"misfit",
           estimated_misfit(question, method, speeds.hardest,
                            resolution.elements_per_wavelength * frequency / question.frequency)},
          {"limited_by", resolution.limited_by},
          {"frequency_cells", least_cells(part, frequencies)},
          {"step_cells", least_cells(part, steps)},
          {"file", file}};
}

} // namespace

Material<3> without_flow(const Material<3> &material) {
  return material.is_fluid()
             ? Material<3>::acoustic(material.inertia(), extreme_speeds(material).first)
             : material;
}

CellSpeeds::CellSpeeds(const MeshPart &part, std::vector<MaterialRegion<3>> regions)
    : materials(std::move(regions)), slowest(part.n_owned), fastest(part.n_owned) {
  const Medium medium = medium_of_regions(part, materials);
  std::map<std::uint32_t, std::pair<double, double>> of_region;
  double greatest_ratio = 0;
  for (Index cell = 0; cell < slowest.size(); ++cell) {
    auto [known, is_new] = of_region.try_emplace(part.cell_regions[cell]);
    auto &[least, most] = known->second;
    if (is_new || medium.varies_in(cell)) {
      const Material<3> material = medium.at(cell);
      std::tie(least, most) = extreme_speeds(material);
      if (most / least > greatest_ratio) {
        greatest_ratio = most / least;
        hardest = without_flow(material);
      }
    }
    slowest(cell) = least;
    fastest(cell) = most;
  }
}

Json advise_on_mesh(const Question &question, const SimulationMesh<3> &mesh,
                    const SimulationMesh<3> &improved, const CellSpeeds &speeds, Report &report,
                    ProgressLine &line) {
  SimulationSetup<3> setup;
  setup.materials = speeds.materials;
  setup.n_threads = question.n_threads;
  setup.time.end_time = std::numeric_limits<float>::min(); // no step is taken
  Json entries = Json::array();
  Table cells{"limiting_cells",
              "The cells that set the limits",
              {column::method,
               {"limits", "whether the cell limits the frequency or the time step"},
               {"cell", "the cell's number"},
               {"value", "the frequency or the step that this cell allows"},
               {"x", "the cell's centre, along x"},
               {"y", "the cell's centre, along y"},
               {"z", "the cell's centre, along z"}},
              {}};
  for (const Method<3> &method : question.methods) {
    line.note(
        fmt::format("[{}/{}] {}", entries.size() + 1, question.methods.size(), method.name()));
    setup.method = method;
    Json entry =
        in_context(method.name(), [&] { return assess(question, mesh, setup, speeds, report); });
    entry["improved_stable_dt"] = Simulation<3>(improved, setup).stable_step();
    const double gain =
        entry["improved_stable_dt"].get<double>() / entry["stable_dt"].get<double>();
    entries.push_back(entry);
    for (const std::string limit : {"frequency", "step"})
      for (const Json &cell : entry[limit + "_cells"]) {
        const Coordinates<3> centre = cell["centre"];
        cells.rows.push_back({method.name(), limit, cell["cell"].dump(),
                              cell["value"].get<double>(), centre[0], centre[1], centre[2]});
      }
    report.conclusion.push_back(fmt::format(
        "With {} the mesh resolves frequencies up to {:.4g}, which is {} for {:g}. The cells with "
        "tag {} set that; the worst, cell {}, would alone allow {:.4g}. The stable step is {:.4g}, "
        "limited by cell {}.",
        method.name(), entry["frequency"].get<double>(),
        entry["resolves"] ? "enough" : "not enough", question.frequency,
        entry["limiting_tag"].get<std::string>(), entry["frequency_cells"][0]["cell"].dump(),
        entry["worst_cell_frequency"].get<double>(), entry["stable_dt"].get<double>(),
        entry["step_cells"][0]["cell"].dump()));
    report.conclusion.push_back(
        gain > 1.05 ? fmt::format("Mesh/Improve would make that step {:.2f} times as long.", gain)
                    : "Mesh/Improve would gain nothing.");
    if (entry["outliers"] > 0)
      report.conclusion.push_back(fmt::format(
          "That is for the bulk. Outliers, {} of the cells, are left out: they are far worse than "
          "the rest but small, and hardly change traces. With them it would be {:.4g}.",
          entry["outliers"].dump(), entry["frequency_with_outliers"].get<double>()));
    if (!entry["resolves"])
      report.warnings.push_back(
          {"unresolved-frequency",
           fmt::format("With {} the cells with tag {} resolve frequencies up to {:.4g}, not {:g}. "
                       "Make them {:.2g} times as large.",
                       method.name(), entry["limiting_tag"].get<std::string>(),
                       entry["frequency"].get<double>(), question.frequency,
                       entry["frequency"].get<double>() / question.frequency)});
  }
  report.conclusion.insert(report.conclusion.end(), mesh.notes().begin(), mesh.notes().end());
  report.add(tabulate({"mesh",
                       "What the mesh allows",
                       {column::method,
                        {"frequency", "the highest at which the mesh meets the tolerances"},
                        {"stable_dt", "the longest time step that does not blow up"},
                        {"improved_stable_dt", "that step with Mesh/Improve"},
                        column::unknowns,
                        column::memory_bytes,
                        column::seconds,
                        column::misfit,
                        {"file", "has the frequency and the step of each cell, for ParaView"}},
                       {}},
                      entries));
  report.add(cells);
  return {{"cells", mesh.n_cells()}, {"methods", entries}};
}

} // namespace tetwave::app
