// Other programs' files from a program of your own: a 1-D model goes in, and SAC files come out.

#include <tetwave/formats.h>

#include <deal.II/base/mpi.h>

#include <fstream>
#include <iostream>

using namespace tetwave;

int main(int argc, char **argv) {
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  std::ofstream("crust.nd") << "0 4 2 2.6\n1 4 2 2.6\n1 6 3.5 2.7\n9 6.5 3.7 2.8\n";

  ModelOptions options;
  options.geography = Geography(Axes::east_north_up);
  EarthModel model;
  Remarks remarks;
  model.read("crust.nd", options, remarks);
  std::cout << remarks.notes[0] << '\n';

  LayeredBox<3> box{{-2000, -2000, -3000}, {2000, 2000, 0}};
  for (const double z : model.discontinuities())
    box.interfaces.push_back(LayeredBox<3>::flat(z));

  SimulationSetup<3> setup;
  setup.method = "ML2n15";
  setup.materials = {model.region(true)};
  setup.boundaries.others = Boundary::pml;
  setup.boundaries.by_tag = {{"z max", Boundary::free_surface}};
  setup.sources = {{{0, 0, -1800},
                    {},
                    double_couple(30, 60, 90, options.geography),
                    Wavelet::smooth_step(0.5, 2.4)}};
  setup.receivers = {{"XX.TOP", {1000, 500, 0}}};
  setup.quantities = {Quantity::velocity};
  setup.time.end_time = 5;
  setup.time.order = 2;

  Simulation<3> simulation(SimulationMesh<3>::bricks(box, {3, 3, 3}), setup);
  simulation.run();
  write_traces(TraceFormat::sac, "sac", {setup.receivers, setup.quantities, 3, options.geography},
               simulation.traces());
  return std::filesystem::exists("sac/XX.TOP_z.sac") ? 0 : 1;
}
