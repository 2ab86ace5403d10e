#pragma once

#include <support/simulations.h>

#include <tetwave/studies/verification.h>

// What the tests of measured misfits have in common.
namespace tetwave::test {

/// A pulse in the rigid box from -1 to 1, heard until it has come back a few times.
inline SimulationSetup<3> echoing_setup(double frequency = 0.7) {
  start_mpi();
  SimulationSetup<3> setup = plain_setup("ML3n32", false, 2.4 / frequency + 2);
  setup.sources = {{{-0.43, 0.21, -0.37}, {1}, {}, Wavelet::ricker(frequency, 1.2 / frequency)}};
  setup.receivers = {
      {"a", {0.62, -0.33, 0.48}}, {"b", {0.35, 0.77, -0.81}}, {"c", {-0.7, -0.8, 0.6}}};
  setup.sampling_interval = 0.04 / frequency;
  return setup;
}

inline const LayeredBox<3> unit_box{{-1, -1, -1}, {1, 1, 1}};

/// The exact traces of such a set-up, from the mirror images of its sources.
inline Traces echoes(const SimulationSetup<3> &setup, const std::vector<double> &times) {
  using internal::Vec3;
  Traces traces{times, std::vector<double>(times.size() * setup.receivers.size())};
  const int n = static_cast<int>(setup.time.end_time / 2) + 1;
  const int side = 2 * n + 1;
  for (const Source<3> &source : setup.sources)
    for (int k = 0; k < side * side * side; ++k) {
      const Eigen::Array3i box = Eigen::Array3i(k % side, k / side % side, k / (side * side)) - n;
      Vec3 image;
      for (int d = 0; d < 3; ++d)
        image[d] = 2 * box[d] + (box[d] % 2 == 0 ? 1 : -1) * source.position[d];
      for (std::size_t i = 0; i < traces.values.size(); ++i) {
        const std::size_t n_receivers = setup.receivers.size();
        const double r =
            (internal::to_vec3(setup.receivers[i % n_receivers].position) - image).norm();
        if (r < times[i / n_receivers])
          traces.values[i] += 1.3 * source.force[0] * source.wavelet(times[i / n_receivers] - r) /
                              (4 * internal::pi * r);
      }
    }
  return traces;
}

/// Infinite if one has no figure.
inline double worst_of(const std::vector<Misfit> &all) {
  double worst = 0;
  for (const Misfit &misfit : all)
    worst = std::max(worst, misfit.relative_l2.value_or(std::numeric_limits<double>::infinity()));
  return worst;
}

inline Resolution<3> resolution_of(const std::string &method, double elements_per_wavelength = 0) {
  Resolution<3> resolution;
  resolution.method = Method<3>(method);
  resolution.elements_per_wavelength = elements_per_wavelength;
  resolution.time.order = 2;
  resolution.time.correct_traces = true;
  return resolution;
}

} // namespace tetwave::test
