// What is read off traces and fields.

#include <support/checks.h>
#include <support/simulations.h>

#include <tetwave/simulation/processing.h>

namespace tetwave::test {
namespace {

using namespace internal;

TEST(DerivedResults, EnvelopesAndSpectraAreThoseOfTheFormulas) {
  std::vector<double> samples;
  std::vector<double> bell;
  for (int k = -200; k < 300; ++k) {
    bell.push_back(3 * std::exp(-std::pow(0.02 * k, 2)));
    samples.push_back(bell.back() * std::sin(2 * pi * 4 * 0.02 * k + 1));
  }
  EXPECT_LT(relative_difference(envelope(samples), bell), 1e-6);
  const AmplitudeSpectrum spectrum = amplitude_spectrum(bell, 0.02);
  EXPECT_TRUE(is_close(spectrum.values[10],
                       3 * std::sqrt(pi) * std::exp(-std::pow(10 * pi * spectrum.spacing, 2)),
                       1e-6));
}

TEST(DerivedResults, AnOscillatorFollowsTheGroundResonatesOrIsKicked) {
  std::vector<double> ground;
  std::vector<double> kick;
  for (int k = 0; k < 2000; ++k) {
    ground.push_back(std::pow(std::sin(pi * k / 2000), 2) * std::sin(2 * pi * k / 8 + 0.4));
    kick.push_back(std::exp(-std::pow((k - 1980) / 4.0, 2)));
  }
  const std::vector<double> peaks = response_spectrum(ground, 0.125, {0.01, 1}, 0.1);
  EXPECT_TRUE(is_close(peaks[0], 1, 2e-3));
  EXPECT_TRUE(is_close(peaks[1], 1 / (2 * 0.1), 2e-3));
  // Its greatest swing comes after the last sample.
  EXPECT_TRUE(is_close(response_spectrum(kick, 0.125, {100}, 0)[0],
                       2 * pi / 100 * 0.5 * std::sqrt(pi), 2e-3));
}

constexpr const char *rising_wave =
    "tetwave simulate $SOURCE/tests/data/incident/sv.prm --set Tolerance= --set 'Mesh/Elements per "
    "wavelength=4' --set Time/Order=4 --set 'Receivers/Reference file=' --set Output/Frames=0 ";
constexpr const char *straight_up = "--set Source/Direction=0,-1 --set Source/Polarization=SV "
                                    "--set Mesh/Periodic=x --set 'Mesh/Box=-100,0;100,1300' ";

TEST(DerivedResults, StressesMoveALossySolid) {
  const Workspace space;
  space.run(rising_wave + std::string(straight_up) +
            "--set Material/Qs=8 --set Material/Qp=16 --set "
            "'Receivers/Positions=7,320;7,330;7,340' --set 'Receivers/Quantity=acceleration, "
            "stress, velocity, strain rate, rotation rate' --set 'Mesh/Elements per wavelength=8'");
  // Each receiver has 2 + 3 + 2 + 3 + 1 columns.
  std::array<std::vector<double>, 5> both;
  for (const std::vector<double> &row : space.csv("output/traces.csv")) {
    const auto slope = [&](std::size_t column) {
      return (row.at(23 + column) - row[1 + column]) / 20;
    };
    both[0].push_back(2100 * row[12]);
    both[1].push_back(slope(4));
    both[2].push_back(slope(5) / 2);
    both[3].push_back(row[12 + 9]);
    both[4].push_back(-row[12 + 10]);
  }
  EXPECT_LT(relative_difference(both[1], both[0]), 0.01);
  EXPECT_LT(relative_difference(both[3], both[2]), 0.01);
  EXPECT_LT(relative_difference(both[4], both[2]), 0.01);
}

TEST(DerivedResults, TheSpectralRatioOfALayerIsHaskells) {
  const Workspace space;
  space.run(
      rising_wave + std::string(straight_up) +
      "--set 'Mesh/Elements per wavelength=8' "
      "--set Material/Qs= --set Material/Qp= --set 'Time/End time=12' --set "
      "Receivers/Positions=0,0 --set Receivers/Quantity=acceleration --set Source/Amplitude=3 "
      "--set 'Output/Spectral ratios=source' --set 'Output/Response periods=0.001,1' --set "
      "Output/Envelopes=true --set Output/Peaks=true --set 'Receivers/Sampling interval=0.005'");
  const auto rows = space.csv("output/spectral_ratios.csv");
  EXPECT_GT(rows.size(), 50U);
  for (const std::vector<double> &row : rows) {
    const double phase = 2 * pi * row[0] * 600 / 1300;
    EXPECT_TRUE(is_close(
        row[1], 2 / std::hypot(std::cos(phase), 2100.0 * 1300 / (2700 * 2900) * std::sin(phase)),
        0.01))
        << row[0];
  }
  double peak = 0;
  for (const double value : saved_traces(space))
    peak = std::max(peak, std::abs(value));
  EXPECT_TRUE(is_close(space.csv("output/response_spectra.csv")[0][1], peak, 2e-3));
  EXPECT_TRUE(contains(contents(space / "output/peaks.csv"), fmt::format("R1,0,0,{:.8g}", peak)));
  EXPECT_EQ(space.csv("output/envelopes.csv").size(), space.csv("output/traces.csv").size());
  EXPECT_TRUE(contains(contents(space / "output/trace_1.svg"), "acceleration (km/s"));
  EXPECT_TRUE(space.refuses(rising_wave + std::string("--set 'Output/Spectral ratios=R9'"),
                            "no receiver has this name"));
  EXPECT_TRUE(space.refuses(rising_wave + std::string("--set 'Output/Response periods=1'"),
                            "add acceleration"));
}

TEST(DerivedResults, PeaksOutlastARestartAndSnapshotsHaveTheVelocity) {
  const Workspace space;
  const std::string run =
      rising_wave +
      std::string("--set Material/Qs= --set Material/Qp= --set Mesh/Interfaces= --set "
                  "Material/Density=2700 --set 'Material/P wave speed=5000' --set 'Material/S wave "
                  "speed=2900' --set 'Boundary/Free surface=' --set Time/Step=0.005 --set "
                  "Output/Peaks=true --set 'Output/Snapshot interval=1' --set 'Output/Snapshot "
                  "velocity=true' --set 'Output/Checkpoint interval=1' ");
  space.run(run + "--set 'Time/End time=1.2'");
  space.run("mpirun -n 2 " + run + "--set 'Time/End time=2.5' --resume");
  const double steepest = 1.95178 * pi * 1.5; // of a Ricker wavelet
  for (const std::vector<double> &row : space.csv("output/peak_map.csv"))
    ASSERT_TRUE(is_close(row[2], steepest, 0.02)) << row[0] << ' ' << row[1];
  EXPECT_TRUE(contains(contents(space / "output/snapshots/snapshots.pvd"), "timestep=\"1\""));
  const std::string fastest =
      space.run("/usr/bin/python3 -c \"import glob, meshio, numpy; "
                "print(max(numpy.linalg.norm(meshio.read(f).point_data['velocity'], axis=1).max() "
                "for f in glob.glob('output/snapshots/*.vtu')))\"");
  EXPECT_TRUE(is_close(std::stod(fastest), steepest, 0.02));
}

} // namespace
} // namespace tetwave::test
