#include "app/commands.h"
#include "app/input/material_keys.h"
#include "app/input/model_keys.h"
#include "app/simulate/mesh_keys.h"
#include "app/simulate/plane_wave.h"

namespace tetwave::app {

void declare_simulate(Parameters &parameters) {
  parameters.declare("Method", "ML3n32", "A name or an element file; see tetwave elements.");
  parameters.declare(
      "Tolerance", "",
      "The relative L2 misfit of each receiver's traces, from 1e-6 to 0.2. Runs are refined until "
      "the measured misfit meets it. It chooses whichever of these are unset: Method, the mesh of "
      "the "
      "Box, Improve, Refinement, PML refinement, Order, Step fraction, Local steps, Correct "
      "traces, "
      "Quick limit, Precision, Fit points, Material samples, Profile error, Q error and Q band.");
  parameters.declare(
      "Verify", "",
      "true measures the misfit of the traces, by further runs at other resolutions. "
      "false gives one run and an estimate. Empty means true if there is a Tolerance.");
  parameters.declare(
      "Effort", fmt::format("{}", default_effort),
      "With Verify: all runs together may take this many times the work of the first "
      "guess, which counts as about ten core-seconds at least.");
  parameters.declare(
      "Shots", "false",
      "Whether each Source section, and each point of a CMTSOLUTION or FORCESOLUTION, "
      "is run on its own. They share the set-up, and each gets a folder.");
  declare_mesh(parameters);
  declare_material(parameters, true);
  declare_attenuation(parameters);
  declare_model_files(parameters);
  declare_coordinates(parameters);
  parameters.declare("Boundary/Default", "neumann",
                     "For the faces that no other key lists: neumann, dirichlet, free surface, "
                     "absorbing, sponge or pml.");
  const std::array meanings{
      "with no normal gradient or traction",
      "where the field is zero",
      "that are free: Dirichlet for pressure, Neumann for displacement",
      "that absorb to first order",
      "that absorb behind a damping layer",
      "outside which a perfectly matched layer is added; they must make up flat sides"};
  for (std::size_t kind = 0; kind < meanings.size(); ++kind)
    parameters.declare("Boundary/" + boundary_names[kind], "",
                       fmt::format("The tags, by number or name, of faces {}.", meanings[kind]));
  parameters.declare("Boundary/Sponge width", "0",
                     "Of the layer, which lies inside the mesh. Take two wavelengths or more.");
  parameters.declare("Boundary/Sponge attenuation", "0.01",
                     "What is left of a short P wave that crosses the layer twice.");
  parameters.declare(
      "Boundary/PML refinement", "1",
      "Multiplies the number of the layer's cells in its depth, from 0.25 to 16. More "
      "make it wider and gentler, so that it reflects less.");
  parameters.declare(
      "Initial conditions/Value", "0",
      "An expression of x, y and z; for displacement three, separated by semicolons.");
  parameters.declare("Initial conditions/Velocity", "0", "The time derivative, likewise.");
  declare_sources(parameters);
  declare_receivers(parameters);
  parameters.declare("Time/End time", "1", "The run starts at 0, and may take up to 1e8 steps.");
  parameters.declare("Time/Step", "0", "0 is automatic, and ends exactly at End time.");
  parameters.declare("Time/Step fraction", "0.9",
                     "The automatic step is at most this fraction of the stable one.");
  parameters.declare("Time/Order", "0",
                     "Of the Lax-Wendroff scheme: even, up to 40. 0 means twice the degree of the "
                     "method, and automatic the cheapest that is accurate enough.");
  parameters.declare(
      "Time/Local steps", "false",
      "Whether small or stiff cells take shorter steps than the rest, where that saves time.");
  parameters.declare("Time/Correct traces", "false",
                     "With Order 2: whether the error of the time steps is taken out of the "
                     "traces. The run takes a few more steps, and snapshots stay uncorrected.");
  parameters.declare(
      "Time/Quick limit", "false",
      "Whether a short run finds its stable step from fewer iterations, with a wider margin.");
  parameters.declare("Time/Check step", "true", "Whether a step past the stable one is refused.");
  parameters.declare("Solver/Operator", "matrix-free",
                     "matrix-free, or assembled for the Trilinos matrix that is its reference.");
  parameters.declare("Solver/Precision", "double",
                     "double, or single, which is faster and takes half the memory. Where its "
                     "round-off would show, the run takes double and warns.");
  parameters.declare("Solver/Fit points", "false",
                     "Whether sources and receivers act through polynomials fitted to the cells "
                     "around them. That is more accurate where they are over two cells apart. Of "
                     "either kind, more than 200 are not fitted.");
  parameters.declare(
      "Solver/Material samples", "0",
      "If it is not 0, a cell in which the material jumps or varies fast is sampled at so "
      "many points, from 100 to 100000, and takes their means. Not for SIPDG.");
  parameters.declare(
      "Solver/Profile error", "0.0001",
      "Of the integral of a source's Profile over each face, as a share of its peak. 0 "
      "takes it at fixed points, which suits only a smooth one.");
  parameters.declare("Output/Trace formats", "csv", "One or several of csv, segy, sac and hdf5.");
  parameters.declare("Output/Frames", "40",
                     "Of the wave in the report, up to 200. 0 draws neither it nor the model.");
  parameters.declare("Output/Snapshot interval", "0",
                     "The time between VTU files, of which there may be 100000. 0 writes none.");
  parameters.declare("Output/Checkpoint interval", "0",
                     "The simulated time between checkpoints; a run that has any ends with one.");
  parameters.declare("Output/Checkpoint minutes", "10",
                     "The longest time on the clock without a checkpoint. 0 means no limit.");
  parameters.declare(
      "Output/Exact solution", "",
      "Expressions of x, y, z and t, against which the L2 error at the end is reported.");
  declare_plane_wave(parameters);
}

} // namespace tetwave::app
