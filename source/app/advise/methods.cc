#include "app/advise/advice.h"
#include "app/output/common_columns.h"
#include "base/errors.h"
#include "base/text.h"
#include "physics/material_tensors.h"
#include "simulation/setup/footprint.h"

namespace tetwave::app {

using namespace internal;

namespace {

/// What Gmsh makes of a uniform mesh size with its default algorithm; docs/which-method.md has the
/// method.
namespace gmsh {

/// In a volume of size^3, and beyond those for a boundary area of size^2.
constexpr double cells_per_volume = 4.6;
constexpr double cells_per_area = 0.5;

/// The volume-weighted EffectiveSize over the mesh size.
double effective_size(unsigned degree) {
  return std::array{0.755, 0.72, 0.725, 0.73}[std::min(degree, 4U) - 1];
}

/// The stable step over that of disphenoids whose element size is the mesh size.
double step_ratio(const Method<3> &method) {
  return method.is_mass_lumped() && method.degree() == 1 ? 0.37 : 0.22;
}

} // namespace gmsh

Json design(const Question &question, const Method<3> &method, const Material<3> &material) {
  const double fraction = TimeSettings().step_fraction;
  const double effective_size = gmsh::effective_size(method.degree());
  const NeededResolution resolution(question, method, material,
                                    fraction * gmsh::step_ratio(method) / effective_size);
  const double wavelength = speed_range(material, 0).first / question.frequency;
  const Vec3 sides = to_vec3(question.domain);
  const double size = std::min(wavelength / (resolution.elements_per_wavelength * effective_size),
                               sides.minCoeff());

  const Vec3 counts = (sides / size).array().ceil(); // Gmsh cuts each edge evenly
  const double n_cells = counts.prod() * (gmsh::cells_per_volume +
                                          2 * gmsh::cells_per_area * counts.cwiseInverse().sum());
  const double step = fraction * gmsh::step_ratio(method) * resolution.unit_step *
                      sides.cwiseQuotient(counts).minCoeff();
  const double n_steps = std::ceil(question.duration / step);
  const Speed speed(method, material, n_cells, question.n_threads);
  return {{"method", method.name()},
          {"element_size", size},
          {"dt", step},
          {"steps", n_steps},
          {"cells", std::round(n_cells)},
          {"unknowns", std::round(n_cells * unknowns_per_cell(method) * material.n_components())},
          {"memory_bytes", std::round(peak_bytes(method, material.n_components(), n_cells))},
          {"seconds", n_cells * (speed.setup + n_steps * speed.per_step)},
          {"seconds_stepping", n_cells * n_steps * speed.per_step},
          {"elements_per_wavelength", resolution.elements_per_wavelength},
          {"e_disp", resolution.errors.e_disp},
          {"e_vec", resolution.errors.e_vec},
          {"misfit",
           estimated_misfit(question, method, material, wavelength / (size * effective_size))},
          {"limited_by", size == sides.minCoeff() ? "domain size" : resolution.limited_by}};
}

} // namespace

Json advise_on_methods(const Question &question, const Material<3> &material, Report &report,
                       ProgressLine &line) {
  std::vector<Json> designs;
  std::vector<unsigned> degrees;
  for (const Method<3> &method : question.methods) {
    line.note(
        fmt::format("[{}/{}] {}", designs.size() + 1, question.methods.size(), method.name()));
    designs.push_back(
        in_context(method.name(), [&] { return design(question, method, material); }));
    degrees.push_back(method.degree());
  }
  LinePlot plot{"What each method needs to meet the tolerances",
                {"memory (GB)", true},
                {"run time (s)", true},
                {},
                {}};
  const std::vector<Style> styles = styles_by_degree(degrees);
  for (std::size_t k = 0; k < designs.size(); ++k)
    plot.series.push_back(
        {designs[k]["method"],
         styles[k],
         {{designs[k]["memory_bytes"].get<double>() / 1e9, designs[k]["seconds"]}}});
  report.add(plot.draw("time_and_memory"));

  std::stable_sort(designs.begin(), designs.end(),
                   [](const Json &a, const Json &b) { return a["seconds"] < b["seconds"]; });
  report.add(tabulate({"ranking",
                       "Methods by run time on this machine",
                       {column::method,
                        {"element_size", "the mesh size to give Gmsh"},
                        {"dt", "the expected time step"},
                        column::unknowns,
                        column::memory_bytes,
                        column::seconds,
                        column::misfit,
                        {"limited_by", "what forbids larger cells"}},
                       {}},
                      designs));
  const Json &best = designs.front();
  const double bytes = best["memory_bytes"];
  report.conclusion.push_back(
      fmt::format("Use {}, and give Gmsh a mesh size of {:.4g}. Expect a step of about {:.3g}, "
                  "{:.3g} unknowns, {} of memory, and {} on this machine.",
                  best["method"].get<std::string>(), best["element_size"].get<double>(),
                  best["dt"].get<double>(), best["unknowns"].get<double>(), describe_bytes(bytes),
                  describe_duration(best["seconds"])));
  if (bytes > physical_memory())
    report.conclusion.emplace_back("That is more memory than this machine has.");
  report.conclusion.emplace_back(
      "The step, and so the run time, depends on the worst cell that Gmsh leaves. Once you have "
      "the mesh, set Mesh/File here to check it.");
  return {{"recommended", best["method"]}, {"methods", designs}};
}

} // namespace tetwave::app
