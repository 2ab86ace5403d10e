#include "app/dispersion/published.h"

#include "fe/built_in.h"
#include "mesh/periodic_mesh.h"
#include "physics/material_tensors.h"

#include <fmt/format.h>

namespace tetwave::app {
using namespace internal;
namespace {

bool is_paper_method(const Method<3> &method) {
  const std::vector<std::string> names = Method<3>::paper_names();
  return std::find(names.begin(), names.end(), method.name()) != names.end() &&
         (!method.is_mass_lumped() || is_built_in(method.element()));
}

bool is_paper_cell(const PeriodicCell<3> &cell) {
  const PeriodicCell<3> honeycomb;
  if (cell.n_tetrahedra() != honeycomb.n_tetrahedra())
    return false;
  for (std::size_t c = 0; c < cell.n_tetrahedra(); ++c)
    if (!cell.data().cell(c).jacobian().isApprox(honeycomb.data().cell(c).jacobian()))
      return false;
  return true;
}

/// Its figures do not depend on units, so of the material only the ratio of speeds matters.
bool is_paper_wave(const Material<3> &material, Wave wave) {
  if (!is_isotropic(material))
    return false;
  const auto [slowest, fastest] = extreme_speeds(material);
  return material.n_components() == 1 ||
         (wave == Wave::shear && std::abs(fastest / slowest - 2) < 1e-9);
}

bool is_paper_scheme(const AnalysisOptions &options, unsigned degree) {
  return options.step_fraction == 1 &&
         (options.time_order == 0 || options.time_order == 2 * degree);
}

} // namespace

void add_published_figures(const Study &study, const Method<3> &method, Json &run) {
  if (!is_paper_method(method) || !is_paper_cell(std::get<PeriodicCell<3>>(study.cell)) ||
      !is_paper_wave(study.material, study.options.wave) ||
      !is_paper_scheme(study.options, method.degree()))
    return;
  static const Json paper = parse_json(published_tables);
  const bool is_acoustic = study.material.n_components() == 1;
  if (run.contains("constants"))
    run["constants"]["published"] =
        paper.at("leading_constants").at(is_acoustic ? "acoustic" : "elastic").at(method.name());
  const Json &costs = paper.at("acoustic_cost");
  for (Json &entry : run["targets"])
    if (const std::string target = fmt::format("{}", entry["target"].get<double>());
        is_acoustic && costs.contains(target))
      entry["asymptotic"]["published"] = costs.at(target).at(method.name());
}

} // namespace tetwave::app
