#include "app/invert/figures.h"
#include "app/simulate/memory.h"
#include "base/stopwatch.h"
#include "inversion/band.h"
#include "waves/loads/source_places.h"
#include <iostream>
#include <numeric>

namespace tetwave::app {

using namespace internal;

namespace {

/// The product of the traces with given adjoint sources, whose gradient is that of the user's
/// misfit.
MisfitFunction product_with(const Band &band) {
  return [&](std::size_t shot, const Traces &traces) {
    const ShotComparison comparison(shot, traces, band.data(shot), {band.misfit.weight});
    const RealMatrix by_column =
        comparison.interval * comparison.weights.cwiseProduct(comparison.data).transpose();
    return ShotMisfit{by_column.cwiseProduct(comparison.ours.transpose()).sum(),
                      {by_column.data(), by_column.data() + by_column.size()}};
  };
}

void add_sources(Report &report, Json &summary, const InverseTask &task,
                 const Gradient<3> &gradient, double step) {
  std::string wavelets = "time";
  summary["sources"] = Json::array();
  for (const SourceGradient<3> &source : gradient.sources) {
    const std::string name = describe_source(task.first.setup.sources, source.source);
    Json &own = summary["sources"].emplace_back(
        Json{{"source", name}, {"shot", source.shot + 1}, {"amplitude", source.by_amplitude}});
    for (unsigned a = 0; a < task.job.n_components() && task.job.n_components() > 1; ++a)
      own["moment_tensor"].push_back(first_coordinates(to_vec3(source.by_moment[a]), task.job.dim));
    wavelets += "," + csv_field(name);
  }
  if (gradient.sources.empty())
    return;
  for (std::size_t n = 0; n < gradient.sources[0].by_wavelet.size(); ++n) {
    wavelets += fmt::format("\n{:.15g}", static_cast<double>(n) * step);
    for (const SourceGradient<3> &source : gradient.sources)
      wavelets += fmt::format(",{}", source.by_wavelet[n]);
  }
  report.files["gradient_wavelets.csv"] = wavelets + "\n";
}

} // namespace

void run_gradient(Parameters &parameters, const RunOptions &options) {
  InverseTask task(parameters, options, false);
  const Unknowns &unknowns = task.unknowns;
  const bool has_data = task.data_key.key != "Inversion/Adjoint sources";
  const Band band(task.problem, task.settings, 0);
  const MisfitFunction misfit =
      has_data ? least_squares(band.data, band.misfit) : product_with(band);
  std::optional<ShotComparison> shown;
  const auto judge = [&](std::size_t shot, const Traces &traces) {
    if (shot == 0 && has_data)
      shown.emplace(shot, traces, band.data(shot), band.misfit);
    return misfit(shot, traces);
  };
  task.settings.objective.with_sources = true;
  Objective<3> objective(task.first, unknowns.basis, judge, task.settings.objective);
  task.warnings.add(objective.warnings());
  if (options.strict)
    task.warnings.refuse_any();
  task.stoppably([&] {
    const Stopwatch watch;
    const Gradient<3> gradient = objective.gradient(unknowns.basis.values);
    const double seconds = watch.seconds();
    const std::vector<double> memories = peak_memories();
    on_first_rank(MPI_COMM_WORLD, [&] {
      Report report = task.new_report("Gradient");
      Json summary{{"cells", task.first.mesh.data().n_global},
                   {"step", objective.step()},
                   {"steps", objective.n_steps()},
                   {"forward_passes", gradient.n_passes},
                   {"seconds", seconds},
                   {"peak_memory_bytes", std::accumulate(memories.begin(), memories.end(), 0.0)}};
      if (has_data) {
        summary.update({{"misfit", gradient.misfit}, {"shot_misfits", gradient.shot_misfits}});
        report.conclusion.push_back(fmt::format("The misfit is {:.6g}.", gradient.misfit));
      }
      report.conclusion.push_back(fmt::format("The gradient is in {}. It took {}, and each shot "
                                              "went {:.2f} times forwards over its {} steps.",
                                              unknowns.grid ? "gradient.nc" : "gradient.json",
                                              describe_duration(seconds), gradient.n_passes,
                                              objective.n_steps()));
      if (unknowns.grid)
        report.writers["gradient.nc"] = [&](const std::filesystem::path &file) {
          unknowns.grid->write_gradient(file, gradient.by_entry);
        };
      else
        summary["materials"] = unknowns.by_tag(task.job, gradient.by_entry);
      report.add(
          table_by_tag(task, "gradient", "The derivatives of the misfit", gradient.by_entry));
      add_gradients(report, task, gradient.by_entry);
      if (shown)
        add_comparison(report, task, 0, *shown);
      add_sources(report, summary, task, gradient, objective.step());
      report.add_json("gradient.json", summary);
      report.save(options.output, "gradient");
      std::cout << report.as_text() << std::flush;
    });
  });
}

} // namespace tetwave::app
