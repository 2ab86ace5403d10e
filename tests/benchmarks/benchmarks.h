#pragma once

#include <base/json.h>
#include <tetwave/physics/material.h>
#include <tetwave/physics/method.h>

#include <algorithm>
#include <chrono>

namespace tetwave::benchmark {

/// The median seconds of each task. They take turns, so that a busy spell slows them alike, and
/// each runs twice in its turn, so that the one that is timed finds its own data in the cache.
inline std::vector<double> median_seconds(const std::vector<std::function<void()>> &tasks,
                                          std::size_t n_rounds = 9) {
  std::vector<std::vector<double>> times(tasks.size());
  for (std::size_t k = 0; k < n_rounds * tasks.size(); ++k) {
    tasks[k % tasks.size()]();
    const auto start = std::chrono::steady_clock::now();
    tasks[k % tasks.size()]();
    times[k % tasks.size()].push_back(
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  std::vector<double> medians;
  for (std::vector<double> &samples : times) {
    std::sort(samples.begin(), samples.end());
    medians.push_back(samples[n_rounds / 2]);
  }
  return medians;
}

/// What one core can do.
double multiply_adds_per_second();
double bytes_per_second();

/// One operator application and one step, against the assembled products if `compare`, and against
/// public_tasks() if `with_public`.
internal::Json time_operator(const std::string &mesh_file, const Method<3> &method, bool elastic,
                             bool compare, bool with_public);

using Tasks = std::vector<std::pair<std::string, std::function<void()>>>;

/// What a deal.II user can run on a DoFHandler of their own, by name: one product with WaveOperator
/// in several numberings and with MatrixFree, and one step of WaveStepper.
Tasks public_tasks(const std::string &mesh_file, const Method<3> &method,
                   const Material<3> &material);

internal::Json time_analysis();

/// Rows for transfers between meshes, and the rate of WaveStepper over that of Simulation.
internal::Json time_open_stepper();

/// The rate of leap-frog steps in single precision, over that in double.
internal::Json time_precisions(const std::string &mesh_file, const Method<3> &method, bool elastic);

} // namespace tetwave::benchmark
