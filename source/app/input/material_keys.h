#pragma once

#include "app/input/parameters.h"
#include "mesh/tet_mesh.h"

#include <tetwave/formats/earth_model.h>

// The subsection Material, which every command has.
namespace tetwave::app {

void declare_material(Parameters &parameters, bool by_tag);

/// The name of the model, as declared.
std::string material_model(Parameters &parameters);

unsigned n_components(Parameters &parameters);

/// By Property.
constexpr std::array<const char *, 9> property_keys{
    "Material/Density", "Material/P wave speed", "Material/S wave speed",
    "Material/Qp",      "Material/Qs",           "Material/Qkappa",
    "Material/Tilt",    "Material/Azimuth",      "Material/Twist"};

/// What the value "file" stands for.
struct MaterialFile {
  EarthModel model;
  /// Without the samples that are not of a region's matter; or empty.
  std::vector<EarthModel> by_region = {};
  /// By region, the least and the greatest z; or empty.
  std::vector<std::array<double, 2>> heights = {};
};

/// One material everywhere; one of the plane is as from in_space().
Material<3> read_uniform_material(Parameters &parameters, unsigned dim = 3);

/// Declares the keys that only `simulate` has.
void declare_attenuation(Parameters &parameters);
AttenuationSettings attenuation_settings(const Parameters &parameters);
/// The same, with warnings of keys that do not fit together.
AttenuationSettings read_attenuation(Parameters &parameters);

/// A material for each region of a mesh. It has attenuation if the command has the keys.
std::vector<MaterialRegion<3>> read_materials(Parameters &parameters, const internal::Tags &tags,
                                              const MaterialFile &file);

} // namespace tetwave::app
