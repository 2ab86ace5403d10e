#include "app/commands.h"
#include "app/input/material_keys.h"
#include "app/input/model_keys.h"
#include "app/simulate/boundary_keys.h"
#include "app/simulate/checkpoints.h"
#include "app/simulate/mesh_keys.h"
#include "app/simulate/plane_wave.h"
#include "app/simulate/resolution_keys.h"
#include "app/simulate/trace_output.h"

namespace tetwave::app {

// Each part declares the keys that it reads. The sections are listed as they first come here.
void declare_simulate(Parameters &parameters) {
  declare_method(parameters);
  declare_mesh(parameters);
  declare_material(parameters, true);
  declare_attenuation(parameters);
  declare_model_files(parameters);
  declare_coordinates(parameters);
  declare_boundaries(parameters);
  declare_given_fields(parameters);
  declare_sources(parameters);
  declare_receivers(parameters);
  declare_resolution(parameters);
  declare_trace_formats(parameters);
  declare_job(parameters);
  declare_derived(parameters);
  declare_checkpoints(parameters);
  declare_exact_solution(parameters);
  declare_plane_wave(parameters);
  declare_inversion(parameters);
}

} // namespace tetwave::app
