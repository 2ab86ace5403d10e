#include "app/commands.h"
#include "app/dispersion/published.h"
#include "app/output/direction_map.h"
#include "app/output/folder_lock.h"
#include "app/output/progress_line.h"
#include "base/parallel.h"
#include "physics/penalty.h"

#include <iostream>

namespace tetwave::app {
using namespace internal;
namespace {

Json errors_as_json(const WaveErrors &errors, const Study &study) {
  Json entry{{"e_disp", errors.e_disp}, {"e_vec", errors.e_vec}};
  if (study.options.group_speed)
    entry["e_group"] = errors.e_group;
  return entry;
}

Json cost_as_json(const Cost &cost) {
  return {
      {"n_vec", cost.n_vec}, {"n_mat", cost.n_mat}, {"N_dt", cost.n_dt}, {"n_comp", cost.n_comp}};
}

/// Branches that come near each other mix before they cross.
template <int dim>
bool modes_mix(const DispersionAnalysis<dim> &analysis, double resolution, double e_vec) {
  const double ratio = resolution / analysis.mixing_resolution();
  return ratio <= 1 || (ratio <= 1.1 && e_vec > 0.05) || (ratio <= 1.5 && e_vec > 0.1);
}

Warnings warnings_of(const Json &run) {
  Warnings warnings;
  for (const Json &errors : run["errors"]) {
    const std::string place =
        fmt::format("{} at {:g} elements per wavelength", run["method"].get<std::string>(),
                    errors["elements_per_wavelength"].get<double>());
    if (errors["modes_mix"])
      warnings.push_back(
          {"modes-mix", fmt::format("For {}, folded branches mix with the physical wave, and e_vec "
                                    "is {:.2g}. Take a finer resolution.",
                                    place, errors["e_vec"].get<double>())});
    if (errors["near_round_off"])
      warnings.push_back(
          {"round-off",
           fmt::format("For {}, e_disp may be mostly round-off. Take a coarser resolution.",
                       place)});
  }
  return warnings;
}

template <int dim>
Json at_resolution(const DispersionAnalysis<dim> &analysis, const Study &study, double resolution) {
  const WaveErrors worst = analysis.worst_errors(resolution);
  Json entry{{"elements_per_wavelength", resolution}};
  entry.update(errors_as_json(worst, study));
  entry.update(cost_as_json(analysis.cost(resolution)));
  entry["modes_mix"] = modes_mix(analysis, resolution, worst.e_vec);
  entry["near_round_off"] = worst.e_disp < 3 * analysis.round_off(resolution);
  entry["directions"] = Json::array();
  for (const Coordinates<3> &given : study.directions) {
    const Coordinates<dim> direction = to_coordinates<dim>(to_vec3(given));
    entry["directions"].push_back({{"direction", direction}});
    entry["directions"].back().update(
        errors_as_json(analysis.errors(resolution, direction), study));
  }
  return entry;
}

template <int dim>
Json for_target(const DispersionAnalysis<dim> &analysis, double target) {
  const auto row = [&](double resolution, double e_vec) {
    Json entry{{"N_E", resolution}};
    entry.update(cost_as_json(analysis.cost(resolution)));
    entry["e_vec"] = e_vec;
    entry["modes_mix"] = modes_mix(analysis, resolution, e_vec);
    return entry;
  };
  const LeadingConstants constants = analysis.constants();
  const double asymptotic = analysis.asymptotic_resolution(target);
  const double direct = analysis.direct_resolution(target);
  return {
      {"target", target},
      {"asymptotic", row(asymptotic, constants.e_vec / std::pow(asymptotic, constants.vec_order))},
      {"direct", row(direct, analysis.worst_errors(direct).e_vec)}};
}

template <int dim>
Json bands(const DispersionAnalysis<dim> &analysis, const Study &study, const PeriodicMesh &mesh) {
  const Mat3 reciprocal = 2 * pi * mesh.lattice.inverse().transpose();
  std::vector<Vec3> path{reciprocal * to_vec3(study.band_path[0])};
  for (std::size_t corner = 1; corner < study.band_path.size(); ++corner) {
    const Vec3 stride =
        (reciprocal * to_vec3(study.band_path[corner]) - path.back()) / study.band_points;
    for (unsigned i = 0; i < study.band_points; ++i)
      path.emplace_back(path.back() + stride);
  }
  std::vector<std::vector<double>> frequencies(path.size());
  parallel_for(path.size(), thread_count(study.options.n_threads), [&](std::size_t i) {
    frequencies[i] = analysis.frequencies(to_coordinates<dim>(path[i]));
  });
  Json points = Json::array();
  double distance = 0;
  for (std::size_t i = 0; i < path.size(); ++i) {
    distance += i > 0 ? (path[i] - path[i - 1]).norm() : 0;
    frequencies[i].resize(std::min<std::size_t>(frequencies[i].size(), study.n_bands));
    std::vector<double> exact =
        with_dimension<dim>(study.material)
            .speeds(to_coordinates<dim>(path[i].norm() > 1e-100 ? path[i] : Vec3::Unit(dim - 1)));
    exact.resize(study.materials.size() > 1 ? 0 : exact.size());
    for (double &value : exact)
      value *= path[i].norm();
    points.push_back({{"distance", distance},
                      {"wave_vector", to_coordinates<dim>(path[i])},
                      {"frequencies", frequencies[i]},
                      {"exact", exact}});
  }
  return points;
}

/// The spans of frequency between two bands that no mode on the path has.
Json gaps_between(const Json &points) {
  Json gaps = Json::array();
  for (std::size_t band = 1; band < points[0]["frequencies"].size(); ++band) {
    double low = 0;
    double high = std::numeric_limits<double>::infinity();
    for (const Json &point : points) {
      low = std::max(low, point["frequencies"][band - 1].get<double>());
      high = std::min(high, point["frequencies"][band].get<double>());
    }
    if (high > 1.001 * low)
      gaps.push_back({{"above_band", band}, {"from", low}, {"to", high}});
  }
  return gaps;
}

/// For the slowest of the analysed waves: its numerical phase speed over the true one.
template <int dim>
double speed_ratio(const DispersionAnalysis<dim> &analysis, const Study &study, const Vec3 &k) {
  const RealVector exact = plane_waves(study.material, k.normalized()).values;
  return analysis.phase_speeds(to_coordinates<dim>(k))[0] /
         exact(study.options.wave == Wave::shear ? 0 : exact.size() - 1);
}

/// Triples of kh and the ratios of the phase and the group speed, along the first direction or x.
template <int dim>
Json speed_curve(const DispersionAnalysis<dim> &analysis, const Study &study) {
  const Vec3 way =
      study.directions.empty() ? Vec3::UnitX() : to_vec3(study.directions[0]).stableNormalized();
  std::vector<std::array<double, 3>> points(24);
  parallel_for(points.size(), thread_count(study.options.n_threads), [&](std::size_t i) {
    constexpr double offset = 1e-4;
    const double kh = 2 * pi / analysis.mixing_resolution() * static_cast<double>(i + 1) / 25;
    const double below =
        speed_ratio(analysis, study, (1 - offset) * kh / analysis.element_size() * way);
    const double above =
        speed_ratio(analysis, study, (1 + offset) * kh / analysis.element_size() * way);
    points[i] = {kh, (below + above) / 2,
                 ((1 + offset) * above - (1 - offset) * below) / (2 * offset)};
  });
  return points;
}

/// The error of the phase speed over half a turn in the plane of x and y, at the last resolution.
template <int dim>
Json polar_curve(const DispersionAnalysis<dim> &analysis, const Study &study) {
  std::vector<double> errors(36);
  parallel_for(errors.size(), thread_count(study.options.n_threads), [&](std::size_t i) {
    errors[i] = speed_ratio(analysis, study,
                            2 * pi / (study.resolutions.back() * analysis.element_size()) *
                                circle_point(i, 2 * errors.size())) -
                1;
  });
  return errors;
}

template <int dim>
DispersionAnalysis<dim> make_analysis(const Study &study, const Contender &contender,
                                      const PeriodicCell<dim> &cell,
                                      const AnalysisOptions &options) {
  if (!contender.method)
    return {Baseline<dim>(contender.name), with_dimension<dim>(study.material), cell, options};
  if (study.materials.size() <= 1)
    return {contender.method->as<dim>(), with_dimension<dim>(study.material), cell, options};
  std::map<int, Material<dim>> materials;
  for (const auto &[tag, material] : study.materials)
    materials.emplace(tag, with_dimension<dim>(material));
  return DispersionAnalysis<dim>::of_composite(contender.method->as<dim>(), materials, cell,
                                               options);
}

template <int dim>
Json direction_map(const DispersionAnalysis<dim> &analysis, const Study &study) {
  const DirectionMap map;
  std::vector<double> values(dim == 3 ? map.patches.size() : n_plane_directions);
  parallel_for(values.size(), thread_count(study.options.n_threads), [&](std::size_t i) {
    values[i] = analysis
                    .errors(study.resolutions.back(),
                            to_coordinates<dim>(dim == 3 ? to_vec3(map.patches[i].direction())
                                                         : circle_point(i, 2 * values.size())))
                    .e_disp;
  });
  return values;
}

template <int dim>
Json analyse_in(const Study &study, std::size_t method_index, const Progress &progress) {
  const Contender &contender = study.methods[method_index];
  const std::optional<AnyMethod> &method = contender.method;
  const bool is_spectral =
      !method && Baseline<dim>(contender.name).kind() == Baseline<dim>::Kind::spectral;
  const auto &cell = std::get<PeriodicCell<dim>>(is_spectral ? *study.brick : study.cell);
  AnalysisOptions options = study.options;
  options.progress = progress;
  const DispersionAnalysis<dim> analysis = make_analysis(study, contender, cell, options);
  Json run{{"method", contender.name},
           {"dimension", dim},
           {"model", study.model},
           {"degree", contender.degree},
           {"n0", analysis.n_unknowns()},
           {"nonzeros", analysis.n_nonzeros()},
           {"s_max", analysis.s_max()},
           {"s_max_wave_vector", analysis.s_max_wave_vector()},
           {"dt", analysis.step()},
           {"stable_dt", analysis.stable_step()},
           {"mixing_resolution", analysis.mixing_resolution()},
           {"errors", Json::array()},
           {"targets", Json::array()}};
  if (method && !method->is_mass_lumped() && study.finds_least_penalty)
    run["least_penalty_factor"] = analysis.least_penalty_factor();
  if (method && !method->is_mass_lumped() && study.materials.size() <= 1) {
    const PenaltyRule rule(*method);
    double largest = 0;
    for (std::size_t c = 0; c < study.mesh().cells.size(); ++c)
      for (const double value : rule.on_cell(study.mesh().cell(c), {study.material, {}}))
        largest = std::max(largest, rule.on_interior_face(value, value));
    run["penalty"] = largest;
  }
  if (!study.swept_key.empty())
    run["sweep"] = {{"key", study.swept_key}, {"value", study.swept_value}};
  for (const double resolution : study.resolutions)
    run["errors"].push_back(at_resolution(analysis, study, resolution));
  if (study.constants) {
    const LeadingConstants constants = analysis.constants();
    run["constants"] = {{"e_disp", constants.e_disp},
                        {"e_vec", constants.e_vec},
                        {"e_disp_order", constants.disp_order},
                        {"e_vec_order", constants.vec_order}};
  }
  for (const double target : study.targets)
    run["targets"].push_back(for_target(analysis, target));
  if constexpr (dim == 3)
    if (method && study.materials.size() <= 1)
      add_published_figures(study, method->as<3>(), run);
  if (!study.band_path.empty())
    run["bands"] = bands(analysis, study, cell.data());
  if (study.materials.size() > 1)
    run["gaps"] = gaps_between(run["bands"]);
  constexpr std::size_t most_for_curves = 1000;
  if (study.draws_speeds && !study.resolutions.empty() &&
      analysis.n_unknowns() <= most_for_curves) {
    run["speed_curve"] = speed_curve(analysis, study);
    run["polar_curve"] = polar_curve(analysis, study);
  }
  if (method_index < study.n_mapped_methods && !study.resolutions.empty())
    run["direction_map"] = direction_map(analysis, study);
  return run;
}

} // namespace

Json analyse(const Study &study, std::size_t method, const Progress &progress) {
  return (study.dim == 3 ? analyse_in<3> : analyse_in<2>)(study, method, progress);
}

void run_dispersion(Parameters &parameters, const RunOptions &options) {
  std::vector<Study> studies = read_studies(parameters);
  const FolderLock lock(options.output);
  const std::size_t n_methods = studies.front().methods.size();
  const std::size_t n_runs = studies.size() * n_methods;
  Json runs = Json::array();
  ProgressLine line;
  for (std::size_t i = 0; i < n_runs; ++i) {
    Study &study = studies[i / n_methods];
    study.options.n_threads = options.n_threads;
    const std::string name = study.methods[i % n_methods].name;
    line.note(fmt::format("[{}/{}] {}{}", i + 1, n_runs, name,
                          study.swept_key.empty()
                              ? ""
                              : fmt::format(", {} = {}", study.swept_key, study.swept_value)));
    Json run = in_context(name, [&] {
      return analyse(study, i % n_methods,
                     [&](const std::string &stage, double done) { line.update(stage, done); });
    });

    const Json &first = i < n_methods ? run : runs[i % n_methods];
    for (std::size_t e = 0;
         !study.swept_key.empty() && e < std::min(run["errors"].size(), first["errors"].size());
         ++e)
      if (const double base = first["errors"][e]["e_disp"]; base > 0)
        run["errors"][e]["e_disp_relative"] = run["errors"][e]["e_disp"].get<double>() / base;
    runs.push_back(run);
    parameters.warnings.add(warnings_of(run));
    if (const std::optional<AnyMethod> &method = study.methods[i % n_methods].method;
        method && method->penalty_factor() >= 1)
      parameters.warnings.add(check_penalty(*method));
    else if (method && method->penalty_factor() <
                           (run.contains("least_penalty_factor") ? run : runs[i % n_methods])
                               .value("least_penalty_factor", 1.0))
      parameters.warnings.add(
          Warning{"weak-penalty", fmt::format("{} may have modes that grow, since its penalty is "
                                              "too weak; its errors then mean nothing.",
                                              method->name())});
    else if (!method && name == "P2scaled")
      parameters.warnings.add(
          Warning{"inexact-mass", "P2scaled fails the conditions of a mass-lumped element, so its "
                                  "errors fall only at order 2."});

    const bool complete = i + 1 == n_runs;
    if (!complete && study.swept_key.empty())
      continue;
    Report report = report_dispersion(studies, runs);
    if (!complete)
      report.conclusion.insert(
          report.conclusion.begin(),
          fmt::format("This sweep is unfinished: {} of {} runs are done.", i + 1, n_runs));
    report.parameters = parameters.print(false);
    report.warnings = parameters.warnings.all();
    Json saved = runs;
    for (Json &each : saved)
      for (const char *field :
           {"direction_map", "speed_curve", "polar_curve"}) // the figures' files have them
        each.erase(field);
    report.add_json("results.json", {{"complete", complete}, {"runs", saved}});
    report.save(options.output, "dispersion");
    if (complete) {
      line.note("");
      std::cout << report.as_text() << "Results are in "
                << (options.output / "report.html").string() << "\n";
    }
  }
}

} // namespace tetwave::app
