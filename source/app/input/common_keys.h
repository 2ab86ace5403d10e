#pragma once

#include "app/input/parameters.h"
#include "mesh/tet_mesh.h"

#include <tetwave/physics/method.h>
#include <tetwave/simulation/setup.h>

// The keys that several commands have: material, methods and time order.
namespace tetwave::app {

void declare_material(Parameters &parameters, bool by_tag);

/// The name of the model, as declared.
std::string material_model(Parameters &parameters);

/// One material everywhere.
Material<3> read_uniform_material(Parameters &parameters);

/// A material for each region of a mesh.
std::vector<MaterialRegion<3>> read_materials(Parameters &parameters, const internal::Tags &tags);

void declare_time_order(Parameters &parameters);
unsigned read_time_order(const Value &value);

/// Names, element files, "paper" and "all". Paths in the value become absolute.
std::vector<Method<3>> read_methods(Value &value);

} // namespace tetwave::app
