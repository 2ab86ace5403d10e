#include "app/simulate/sources/source_section.h"

#include "app/input/material_keys.h"
#include "app/input/model_keys.h"
#include "base/simplex.h"
#include "simulation/setup/regions.h"
#include "waves/wavelets/wavelet_data.h"
#include <tetwave/formats/catalogues.h>
#include <tetwave/simulation/placing.h>

namespace tetwave::app {

using namespace internal;

bool is_by_depth(Parameters &parameters, const std::string &section) {
  const bool is_depth =
      parameters[section + "/Vertical"].choice(
          {parameters["Dimension"].dim == 3 ? "z" : "y", "depth", "z", "sea floor"}) %
          2 ==
      1;
  if (is_depth)
    assume_axes(parameters, section + "/Vertical");
  return is_depth;
}

std::vector<Coordinates<3>> from_depths(const Value &vertical, const Site &site,
                                        const SimulationMesh<3> &mesh,
                                        std::vector<Coordinates<3>> points,
                                        const std::function<std::string(std::size_t)> &name) {
  if (!find_name(vertical.text, {"sea floor"}))
    return below_surface(mesh, site.geography, std::move(points), name);
  if (medium_of_regions(mesh.data(), site.setup.materials).n_components() == 1)
    vertical.fail(
        "an acoustic model has no solid, and so no sea floor; take Material/Model = elastic");
  const auto heights =
      ground_heights<3>(mesh, site.setup.materials, points, site.geography.z_is_up());
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (!heights[k])
      reject("{} has no solid below it, and so no sea floor", name(k));
    double &height = points[k][vertical.dim - 1];
    height = *heights[k] + (site.geography.z_is_up() ? -height : height);
  }
  return points;
}

SourceSection::SourceSection(Parameters &parameters, std::string name, const Site &site)
    : parameters(parameters), name(std::move(name)), site(site),
      is_acoustic(n_components(parameters) == 1) {}

SourceType SourceSection::type() const {
  return (*this)["Type"].named<SourceType>({{"automatic", SourceType::automatic},
                                            {"pressure", SourceType::pressure},
                                            {"force", SourceType::force},
                                            {"moment tensor", SourceType::moment_tensor},
                                            {"plane wave", SourceType::plane_wave},
                                            {"none", SourceType::none},
                                            {"traction", SourceType::force}});
}

void SourceSection::refuse(std::initializer_list<const char *> keys, const char *reason) const {
  for (const char *key : keys)
    if (is_changed(key))
      (*this)[key].fail("{}", reason);
}

void scale_source(Source<3> &source, double factor) {
  source.pressure *= factor;
  source.force = to_coordinates(factor * to_vec3(source.force));
  for (Coordinates<3> &row : source.moment)
    row = to_coordinates(factor * to_vec3(row));
}

SourceGroup group_of(std::vector<Source<3>> sources) {
  const WaveletData &data = *sources[0].wavelet.data();
  const double centre = (data.first_time + data.last_time) / 2;
  return {std::move(sources), data.samples ? std::nullopt : std::optional(centre)};
}

} // namespace tetwave::app
