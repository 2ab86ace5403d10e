// Traces to a tolerance, with their measured misfit: here under a bed that is thinner than the
// cells. It also runs under mpirun.

#include <tetwave/studies/verification.h>

#include <deal.II/base/mpi.h>

#include <cmath>
#include <iostream>

using namespace tetwave;

int main(int argc, char **argv) {
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  SimulationSetup<3> setup;
  setup.materials = {MaterialRegion<3>([](const Coordinates<3> &x) {
    return Material<3>::acoustic(2200, std::abs(x[2] - 270) < 15 ? 1500 : 3000);
  })};
  setup.sources = {{{100, 120, 100}, {1}, {}, Wavelet::ricker(3, 0.4)}};
  setup.receivers = {{"above", {500, 150, 200}}, {"below", {400, 200, 500}}};
  setup.sampling_interval = 0.01;
  setup.time.end_time = 1;

  const Case<3> problem(LayeredBox<3>{{0, 0, 0}, {600, 300, 600}}, setup);
  Verification<3> verification(problem, Request{0.01});
  const Measurement<3> &found = verification.finish();
  const Traces &traces = verification.traces(found.run)[0];

  if (dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    for (const Misfit &misfit : found.misfits)
      std::cout << setup.receivers[misfit.receiver].name << ": " << traces.times.size()
                << " samples, measured misfit " << misfit.relative_l2.value_or(NAN) << '\n';
  return found.warnings.empty() ? 0 : 1;
}
