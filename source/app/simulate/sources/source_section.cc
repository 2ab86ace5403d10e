#include "app/simulate/sources/source_section.h"

#include "app/input/material_keys.h"
#include "app/input/model_keys.h"
#include "base/simplex.h"
#include "waves/wavelets/wavelet_data.h"

namespace tetwave::app {

using namespace internal;

bool is_by_depth(Parameters &parameters, const std::string &section) {
  const bool is_depth = parameters[section + "/Vertical"].choice(
                            {parameters["Dimension"].dim == 3 ? "z" : "y", "depth", "z"}) == 1;
  if (is_depth)
    assume_axes(parameters, section + "/Vertical");
  return is_depth;
}

SourceSection::SourceSection(Parameters &parameters, std::string name, const Site &site)
    : parameters(parameters), name(std::move(name)), site(site),
      is_acoustic(n_components(parameters) == 1) {}

SourceType SourceSection::type() const {
  return (*this)["Type"].named<SourceType>({{"automatic", SourceType::automatic},
                                            {"pressure", SourceType::pressure},
                                            {"force", SourceType::force},
                                            {"moment tensor", SourceType::moment_tensor},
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
