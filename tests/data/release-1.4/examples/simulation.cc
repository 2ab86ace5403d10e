// The solver of `tetwave simulate` as a class, here on a deal.II triangulation. It also runs under
// mpirun. A pressure source in free space gives density w(t - r / c) / (4 pi r).

#include <tetwave/simulation/simulation.h>

#include <deal.II/base/mpi.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <iostream>

using namespace tetwave;

int main(int argc, char **argv) {
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  dealii::Triangulation<3> triangulation;
  dealii::GridGenerator::subdivided_hyper_cube_with_simplices(triangulation, 14, -1.2, 1.2);

  const Wavelet wavelet = Wavelet::ricker(1, 1.2);
  SimulationSetup<3> setup;
  setup.method = "ML3n32";
  setup.materials = {Material<3>::acoustic(1, 1)};
  setup.boundaries.others = Boundary::absorbing;
  setup.sources = {{{0, 0, 0}, {1}, {}, wavelet}};
  setup.receivers = {{"near", {0.5, 0, 0}}};
  setup.time.end_time = 1.7;

  Simulation<3> simulation(SimulationMesh<3>::from_triangulation(triangulation), setup);
  simulation.run();

  const double pressure = simulation.traces().values.back();
  const double exact = wavelet(1.7 - 0.5) / (4 * dealii::numbers::PI * 0.5);
  if (dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    std::cout << "peak pressure " << pressure << ", in free space " << exact << '\n';
  return std::abs(pressure / exact - 1) < 0.01 ? 0 : 1;
}
