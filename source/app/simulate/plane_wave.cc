#include "app/simulate/plane_wave.h"

#include "app/simulate/mesh_keys.h"
#include "physics/material_tensors.h"
#include "simulation/setup/survey.h"
#include "space/mesh_part.h"

#include <tetwave/dispersion/analysis.h>

namespace tetwave::app {

using namespace internal;

namespace {

/// The complex amplitude of each component at a frequency, in a smooth window over half the
/// samples.
ComplexVector demodulate(const Traces &traces, double frequency, bool second_half) {
  const Index m = length(traces.values) / length(traces.times);
  const Index n = length(traces.times) / 2;
  ComplexVector sum = ComplexVector::Zero(m);
  for (Index k = 0; k < n; ++k) {
    const Index sample = second_half ? n + k : k;
    const double window =
        std::pow(std::sin(pi * (static_cast<double>(k) + 0.5) / static_cast<double>(n)), 8);
    sum += std::polar(window, frequency * traces.times[sample]) *
           Eigen::Map<const RealVector>(&traces.values[sample * m], m);
  }
  return sum;
}

} // namespace

void declare_plane_wave(Parameters &parameters) {
  parameters.declare("Plane wave/Wavelengths", "",
                     "Whole numbers of wavelengths along x, y and z of a periodic box. If they are "
                     "given, the run measures the speed of that wave and compares it with the "
                     "analysis. Step fraction is then of the predicted stable step.");
  parameters.declare("Plane wave/Wave", "S",
                     "For elastic materials: S (both shear waves, in two runs) or P.");
  parameters.declare("Plane wave/Periods", "24",
                     "How long to run, from 12 to 100000. This replaces End time.");
}

PlaneWaveCheck::PlaneWaveCheck(Scene given, WarningLog &warnings) : scene(std::move(given)) {
  const Parameters &parameters = scene.job.keys;
  const Value &key = parameters["Plane wave/Wavelengths"];
  const MeshPart &box = scene.mesh.data();
  const std::optional<Material<3>> material = scene.job.uniform_material();
  SimulationSetup<3> &setup = scene.setup;
  if (box.periodic != Periodicity{true, true, true} || !material || !setup.sources.empty() ||
      !setup.receivers.empty() || has_given_fields(setup))
    key.fail(
        "the check needs Mesh/Periodic = true, one material without Q, and no source, receiver or "
        "initial condition");
  if (setup.time.local_steps || setup.time.correct_traces || setup.fit_points ||
      scene.job.resolution.refinement != 1)
    key.fail("the analysis does not cover Local steps, Correct traces, Fit points or Refinement");
  const Vec3 counts = to_vec3(key.point());
  if (counts.isZero(0) || counts != Vec3(counts.array().round()))
    key.fail("the numbers must be whole, and not all zero");
  wave_vector = 2 * pi * counts.cwiseQuotient(box.upper - box.lower);

  AnalysisOptions options;
  options.wave =
      parameters["Plane wave/Wave"].choice({"S", "P"}) == 0 ? Wave::shear : Wave::pressure;
  options.matching = ModeMatching::overlap;
  options.time_order = setup.time.order;
  options.n_threads = n_ranks(box.comm) > 1 ? 1 : setup.n_threads;
  PeriodicCell<3>::Lattice brick{};
  const std::array<unsigned, 3> subdivisions = read_subdivisions(parameters["Mesh/Subdivisions"]);
  for (unsigned d = 0; d < 3; ++d)
    brick[d][d] = (box.upper[d] - box.lower[d]) / subdivisions[d];
  if (const Eigen::Array3d halves =
          2 * counts.array() / Eigen::Array3d(subdivisions[0], subdivisions[1], subdivisions[2]);
      (halves == halves.round()).all())
    warnings.add(
        {"standing-plane-wave",
         key.place() +
             " fits whole half waves into each brick. The wave then splits into two standing "
             "ones, and the measured speed need not be the predicted one. Take more "
             "Mesh/Subdivisions."});
  const auto analyse = [&] {
    return DispersionAnalysis<3>(setup.method, *material, PeriodicCell<3>(brick), options);
  };
  predicted_stable_step = analyse().stable_step();
  if (setup.time.step == 0)
    setup.time.step = setup.time.step_fraction * predicted_stable_step;
  options.step_fraction = std::min(setup.time.step / predicted_stable_step, 1.0);
  predicted_speeds = analyse().phase_speeds(to_coordinates(wave_vector));

  const auto [speeds, vectors] = plane_waves(*material, wave_vector.normalized());
  const Index n = length(predicted_speeds);
  const Index first = options.wave == Wave::shear ? 0 : speeds.size() - 1;
  exact_speeds = speeds.segment(first, n);
  polarizations = vectors.middleCols(first, n);
  setup.time.end_time = std::max(parameters["Plane wave/Periods"].number(12, 1e5) * 2 * pi /
                                     (wave_vector.norm() * exact_speeds(0)),
                                 2 * setup.time.step);
  setup.receivers = {
      {"probe", to_coordinates(box.lower + Vec3(0.213 * brick[0][0], 0.419 * brick[1][1],
                                                0.677 * brick[2][2]))}};
  setup.sampling_interval = 0;
  setup.quantities = {Quantity::field};
}

SimulationSetup<3> PlaneWaveCheck::launch(Index wave) const {
  Vec3 polarization = Vec3::Zero();
  polarization.head(polarizations.rows()) = polarizations.col(wave);
  const double frequency = wave_vector.norm() * exact_speeds(wave);
  SimulationSetup<3> setup = scene.setup;
  setup.initial_value = [=, k = wave_vector](const Coordinates<3> &x) {
    return to_coordinates(std::cos(k.dot(to_vec3(x))) * polarization);
  };
  setup.initial_velocity = [=, k = wave_vector](const Coordinates<3> &x) {
    return to_coordinates(frequency * std::sin(k.dot(to_vec3(x))) * polarization);
  };
  return setup;
}

std::vector<std::string> PlaneWaveCheck::finish(const Traces &first_traces, Report &report,
                                                Json &summary) const {
  // The matrix that takes the amplitudes of one half to those of the next has an eigenvalue for
  // each numerical wave, however the two mix.
  const Index n = exact_speeds.size();
  std::array<Eigen::Matrix2cd, 2> halves{Eigen::Matrix2cd::Identity(),
                                         Eigen::Matrix2cd::Identity()};
  const double carrier = wave_vector.norm() * exact_speeds.mean();
  for (Index wave = 0; wave < n; ++wave) {
    Traces traces = first_traces;
    if (wave > 0) {
      Simulation<3> simulation(scene.mesh, launch(wave));
      simulation.run();
      traces = simulation.traces();
    }
    for (const std::size_t half : {0, 1})
      halves[half].col(wave).head(n) =
          multiply_transposed(polarizations, demodulate(traces, carrier, half == 1));
  }
  const Eigen::Matrix2cd advance = halves[1] * halves[0].inverse();
  const Complex spread =
      std::sqrt(std::pow(advance(0, 0) - advance(1, 1), 2) + 4.0 * advance(0, 1) * advance(1, 0));
  const double lag = first_traces.times[first_traces.times.size() / 2];
  const auto speed_of = [&](Complex factor) {
    return (carrier - std::arg(factor) / lag) / wave_vector.norm();
  };
  std::vector<double> measured{speed_of(advance(0, 0))};
  if (n == 2)
    measured = {speed_of((advance.trace() + spread) / 2.0),
                speed_of((advance.trace() - spread) / 2.0)};
  std::sort(measured.begin(), measured.end());

  Table table{"plane_wave",
              "The plane wave's phase speed",
              {{"exact", "the wave's true speed"},
               {"predicted error",
                "the relative error of the speed by the dispersion analysis; positive is too fast"},
               {"measured error", "the same in this simulation"}},
              {}};
  Json waves = Json::array();
  std::vector<std::string> sentences;
  for (Index wave = 0; wave < n; ++wave) {
    const double predicted_error = predicted_speeds[wave] / exact_speeds(wave) - 1;
    const double measured_error = measured[wave] / exact_speeds(wave) - 1;
    if (std::abs(predicted_speeds[wave] * wave_vector.norm() - carrier) * lag > 2)
      reject("Plane wave/Periods: the wave's phase drifts too far to be measured; take fewer "
             "periods, a finer box or shear waves of nearer speeds");
    table.rows.push_back({exact_speeds(wave), predicted_error, measured_error});
    waves.push_back({{"exact_speed", exact_speeds(wave)},
                     {"predicted_error", predicted_error},
                     {"measured_error", measured_error}});
    sentences.push_back(
        fmt::format("The phase speed has a relative error of {:.5g}; the analysis predicts {:.5g}.",
                    measured_error, predicted_error));
  }
  report.add(table);
  summary["plane_wave"] = {{"wave_vector", to_coordinates(wave_vector)},
                           {"predicted_stable_dt", predicted_stable_step},
                           {"waves", waves}};
  return sentences;
}

} // namespace tetwave::app
