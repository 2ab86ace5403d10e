#include "app/commands.h"

namespace tetwave::app {

void declare_inversion(Parameters &parameters) {
  const auto declare = [&](const char *name, const char *text, const char *description) {
    parameters.declare(std::string("Inversion/") + name, text, description);
  };
  declare(
      "Data", "",
      "This section is for gradient and invert. The data: a folder as simulate writes it, in any "
      "of its trace formats, or without shots one file. Empty means Receivers/Reference file.");
  declare("Parameters", "",
          "Some of vp, vs and rho. Empty means all that there are for gradient, and the wave "
          "speeds for invert.");
  declare("Grid spacing", "",
          "The unknowns are the points of a new grid with this spacing. Empty means the grid of "
          "Material/File, or without one a value for each tag.");
  declare("Iterations", "20", "The most in each stage.");
  declare("Frequencies", "0",
          "A stage for each: the corner of its low-pass filter, or 0 for none.");
  for (const char *name : {"P wave speed bounds", "S wave speed bounds", "Density bounds"})
    declare(name, "", "The least and the greatest. Empty means half and twice the first model.");
  declare("Smoothing", "0.25",
          "The standard deviation of the Gaussian that smooths changes of a grid, in the stage's "
          "shortest wavelengths.");
  declare("Mask", "1",
          "0 where the model is held, and 1 where it is free: an expression of x, y and z for a "
          "grid, and else by tag.");
  declare("Hold fluids", "true", "Whether the fluids of an elastic model are held too.");
  declare("Estimate sources", "false",
          "Whether each shot's wavelet and strength are fitted to its data.");
  declare("Weight", "1",
          "Multiplies ours less the data: an expression of t, and of the receiver's x, y and z.");
  declare("Quantity weights", "", "A further factor for each of Receivers/Quantity.");
  declare("Offsets", "",
          "The least and the greatest distance from the source at which a trace counts.");
  declare("Window", "",
          "The first and the last time that count. The first and last tenth of it are tapered.");
  declare("Window speed", "0",
          "If it is not 0, the Window is later by the trace's distance over this speed.");
  declare("Adjoint sources", "",
          "For gradient, in place of Data and in its form: the derivative of your own misfit by "
          "each trace, for each unit of time.");
  declare("Memory", "0",
          "The GB that each rank may take for the fields of earlier steps. 0 is a quarter of its "
          "share of the machine's.");
  declare("Scratch folder", "",
          "If it is given, the states from which steps are taken again go into files there.");
  declare(
      "Groups", "0",
      "Of ranks, each with the whole mesh and some of the shots. 0 is as many as there can be.");
}

} // namespace tetwave::app
