// The misfit and its gradient as a function of a vector, for an optimiser of your own: here
// deal.II's BFGS finds the wave speeds of two layers. It also runs under mpirun.

#include <tetwave/studies/gradient.h>

#include <deal.II/base/mpi.h>
#include <deal.II/lac/vector.h>
#include <deal.II/optimization/solver_bfgs.h>

#include <iostream>

using namespace tetwave;

int main(int argc, char **argv) {
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  SimulationSetup<2> setup;
  setup.materials = {{Material<2>::acoustic(2.2, 2.5), {"1"}},
                     {Material<2>::acoustic(2, 1.8), {"2"}}};
  setup.boundaries.others = Boundary::absorbing;
  setup.sources = {{{0.3, 0.9}, {1}, {}, Wavelet::ricker(2, 0.6)}};
  setup.receivers = {{"upper", {1.7, 0.9}}, {"lower", {1.5, 0.1}}};
  setup.sampling_interval = 0.02;
  setup.time.end_time = 2;
  setup.time.order = 2;
  LayeredBox<2> box{{0, 0}, {2, 1}};
  box.interfaces = {[](const Coordinates<1> &) { return 0.5; }};
  Resolution<2> resolution(setup);
  resolution.elements_per_wavelength = 2;
  const Discretization<2> made = Case<2>(box, setup).discretize(resolution);

  // The vector has the P wave speed of each layer. The data are made with 2.4 and 1.9.
  const ModelBasis<2> basis = basis_by_material(setup, {ModelProperty::p_speed});
  Traces data;
  ObjectiveSettings settings;
  settings.headroom = 1.3;
  Objective<2> objective(made, basis, least_squares([&](std::size_t) { return data; }), settings);
  data = objective.traces({2.4, 1.9}, 0);

  // The unknowns are the speeds in units of 0.01, so that the first step is short.
  const double first_misfit = objective.misfit(basis.values);
  const auto value_and_gradient = [&](const dealii::Vector<double> &x,
                                      dealii::Vector<double> &slopes) {
    const Gradient<2> found = objective.gradient({0.01 * x[0], 0.01 * x[1]});
    slopes = dealii::Vector<double>{found.by_entry[0], found.by_entry[1]};
    slopes *= 0.01 / first_misfit;
    return found.misfit / first_misfit;
  };
  dealii::Vector<double> x{100 * basis.values[0], 100 * basis.values[1]};
  dealii::SolverControl control(50, 1e-5);
  dealii::SolverBFGS<dealii::Vector<double>>(control).solve(value_and_gradient, x);

  if (dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    std::cout << "After " << control.last_step() << " steps the speeds are " << 0.01 * x[0]
              << " and " << 0.01 * x[1] << '\n';
  return std::abs(x[0] - 240) + std::abs(x[1] - 190) < 0.1 ? 0 : 1;
}
