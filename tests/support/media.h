#pragma once

#include <support/simulations.h>

#include <base/linear_algebra.h>

// What the tests of the perfectly matched layer, attenuation and fluids have in common.
namespace tetwave::test {

/// Cubes of this side between two corners. It is periodic along y, and along x on request.
inline Mesh slab(const Coordinates<3> &lower, const Coordinates<3> &upper, double side,
                 const std::vector<double> &interfaces = {}, bool is_periodic_in_x = false) {
  start_mpi();
  LayeredBox<3> box{lower, upper};
  for (const double z : interfaces)
    box.interfaces.push_back(LayeredBox<3>::flat(z));
  box.periodic = {is_periodic_in_x, true, false};
  std::array<unsigned, 3> counts{};
  for (unsigned k = 0; k < 3; ++k)
    counts[k] = std::lround((upper[k] - lower[k]) / side);
  return Mesh::bricks(box, counts);
}

/// Leap-frog, whose error is taken out of the traces, inside a perfectly matched layer.
inline SimulationSetup<3> open_setup(const std::string &method, double end_time) {
  SimulationSetup<3> setup;
  setup.method = Method<3>(method);
  setup.boundaries.others = Boundary::pml;
  setup.time.end_time = end_time;
  setup.time.order = 2;
  setup.time.correct_traces = true;
  setup.sampling_interval = 0.02;
  setup.precision = Precision::single_precision;
  return setup;
}

/// A row for each time.
inline internal::RealMatrix trace_matrix(const Mesh &mesh, const SimulationSetup<3> &setup) {
  Simulation<3> simulation(mesh, setup);
  simulation.run();
  const Traces traces = simulation.traces();
  const internal::Index n = internal::length(traces.times);
  return Eigen::Map<const internal::RealMatrix>(traces.values.data(),
                                                internal::length(traces.values) / n, n)
      .transpose();
}

inline double peak_of(const internal::RealMatrix &traces) {
  return traces.rowwise().norm().maxCoeff();
}

/// The integral of samples times exp(-s t).
inline internal::Complex laplace(const internal::RealVector &samples, double interval,
                                 internal::Complex s) {
  internal::Complex sum = 0;
  for (internal::Index k = 0; k < samples.size(); ++k)
    sum += interval * samples(k) * std::exp(-s * (interval * static_cast<double>(k)));
  return sum;
}

} // namespace tetwave::test
