#pragma once

#include "app/input/material_keys.h"
#include "mesh/layers.h"

#include <tetwave/formats/catalogues.h>
#include <tetwave/formats/earth_model.h>
#include <tetwave/simulation/simulation_mesh.h>

// The subsection Coordinates, and the keys of Material that concern files.
namespace tetwave::app {

void declare_coordinates(Parameters &parameters);
Geography read_geography(Parameters &parameters);
SpecfemVertical read_specfem_vertical(const Parameters &parameters);

/// Warns if Coordinates/Axes is not set, which `key` needs.
void assume_axes(Parameters &parameters, const std::string &key);

/// Adds them to the parameters' notes and warnings.
void add_remarks(Parameters &parameters, const Remarks &remarks);

void declare_model_files(Parameters &parameters);
ModelOptions read_model_options(Parameters &parameters);

/// Empty without Material/File. The keys that it leaves to the file get the value "file". Depths
/// count from `top`, if the domain has a flat one.
MaterialFile read_model_files(Parameters &parameters, std::optional<double> top);

/// The same for a mesh, with a model for each region. Collective.
MaterialFile read_model_files(Parameters &parameters, const SimulationMesh<3> &mesh);

/// Gives each layer its model and its heights.
void fit_to_layers(Parameters &parameters, const internal::Layers &layers, MaterialFile &file);

} // namespace tetwave::app
