// `tetwave simulate` on triangles.

#include <support/simulations.h>

#include <base/linear_algebra.h>
#include <base/text.h>

#include <fstream>

namespace tetwave::test {
namespace {

using namespace internal;

constexpr const char *simulate_plane = "tetwave simulate $SOURCE/tests/data/planar/";

void expect_reference(const Workspace &space, const std::string &command, double limit = 0.005) {
  space.run("rm -rf output && " + command);
  const Json misfits = space.json("output/summary.json")["misfits"];
  EXPECT_FALSE(misfits.empty());
  for (const Json &misfit : misfits)
    EXPECT_LT(misfit["relative_l2"], limit) << command << misfit["receiver"];
}

TEST(TwoDimensions, MatchWavenumberIntegration) {
  const Workspace space;
  for (const char *rest : {"layers.prm --strict", "sea.prm --strict",
                           "layers.prm --set Method=ML6n39 --set Solver/Precision=single"})
    expect_reference(space, simulate_plane + std::string(rest));
}

/// What is left in the last tenth of 45 periods, in a box of layers.prm that is far narrower than
/// the waves.
double remainder_in_narrow_box(const std::string &changes) {
  const Workspace space;
  space.run(simulate_plane +
            std::string("layers.prm --set Tolerance= --set Time/Order=2 --set 'Time/End time=30' "
                        "--set 'Mesh/Elements per wavelength=4' --set Solver/Precision=single "
                        "--set 'Mesh/Box=-200,0;200,1300' --set Receivers/Positions=100,0 "
                        "--set 'Receivers/Reference file=' --set Output/Frames=0 ") +
            changes);
  const std::vector<double> traces = saved_traces(space);
  const Eigen::Map<const RealVector> all(traces.data(), length(traces));
  return all.tail(all.size() / 10).lpNorm<Eigen::Infinity>() / all.lpNorm<Eigen::Infinity>();
}

TEST(TwoDimensions, WavesThatLeakFromASoftLayerDoNotGrow) {
  for (const auto &[p, s] : {std::pair{2800, 1300}, {1650, 930}, {4400, 1530}, {3400, 1700}})
    EXPECT_LT(remainder_in_narrow_box(fmt::format(
                  "--set Material/Qp= --set Material/Qs= --set 'Material/P wave speed=1: "
                  "{}, 2: 5000' --set 'Material/S wave speed=1: {}, 2: 2900'",
                  p, s)),
              0.01)
        << p;
}

TEST(TwoDimensions, TheLayerIsQuietOnMeshesThatAreFinerThanNeeded) {
  for (const auto &[s, elements] : {std::pair{1800, 6}, {2500, 12}})
    EXPECT_LT(remainder_in_narrow_box(fmt::format(
                  "--set Material/Qp= --set Material/Qs= --set 'Material/P wave speed=5000' --set "
                  "'Material/S wave speed={}' --set 'Mesh/Elements per wavelength={}' --set "
                  "Material/Density=2700 --set 'Time/End time=15'",
                  s, elements)),
              0.01)
        << s;
}

TEST(TwoDimensions, AFittedLayerOfManySheetsIsStableInSinglePrecision) {
  EXPECT_LT(remainder_in_narrow_box(
                "--set Method=ML2n7 --set 'Mesh/Elements per wavelength=19' "
                "--set 'Material/S wave speed=2900' --set 'Time/End time=8' "
                "--set 'Material/P wave speed=5000' "
                "--set 'Boundary/PML reflection=1e-5' --set 'Boundary/PML refinement=1.5'"),
            0.01);
}

TEST(TwoDimensions, HaveTheSameTracesOnRanksAndThreadsAndAfterARestart) {
  const Workspace space;
  space.write("floor.csv", "x, y\n-1000, 500\n1000, 700\n2500, 450\n4500, 600\n");
  for (const std::string problem :
       {"layers.prm --set 'Time/Local steps=true'", "sea.prm --set Mesh/Interfaces=floor.csv"}) {
    const std::string run = simulate_plane + problem +
                            " --set Tolerance= --set 'Mesh/Elements per wavelength=1.5' --set "
                            "'Receivers/Reference file=' --set Output/Frames=0 --output ";
    space.run("rm -rf one ranks threads halves && " + run + "one");
    space.run("mpirun -n 3 " + run + "ranks");
    space.run(run + "threads --threads 2");
    const std::string fixed = fmt::format("halves --set Time/Step={}",
                                          space.json("one/summary.json")["dt"].get<double>());
    space.run(run + fixed + " --set 'Time/End time=2' --set 'Output/Checkpoint interval=100'");
    space.run(fmt::format("mpirun -n 2 {}{} --resume", run, fixed));
    for (const std::string other : {"ranks", "threads", "halves"})
      EXPECT_LT(relative_difference(saved_traces(space, other), saved_traces(space, "one")), 1e-8)
          << problem << ' ' << other;
  }
}

TEST(TwoDimensions, WriteShotsTraceFormatsAndPictures) {
  const Workspace space;
  space.write("hill.csv", "x, y\n-200, 0\n600, 0\n900, 40\n1200, 0\n1400, 0\n");
  space.write("in.prm", fmt::format("include {}\nset Shots = true\nsubsection Source 2\n"
                                    "set Position = 300, -80\nset Direction = 1, 0\n"
                                    "set Frequency = 10\nend\n",
                                    source_file("prm/lamb.prm").string()));
  const std::string run = "tetwave simulate in.prm --set Tolerance= --set Mesh/Topography=hill.csv "
                          "--set 'Mesh/Elements per wavelength=1.5' --set Receivers/Positions="
                          "'700,-10;1200,-10' ";
  space.run(run + "--set 'Output/Trace formats=csv,segy,sac,hdf5'");
  space.run(run + "--set Shots=false --set 'Output/Snapshot interval=0.5' --output both");
  std::vector<double> sum = saved_traces(space, "output/shot-0001");
  const std::vector<double> second = saved_traces(space, "output/shot-0002");
  for (std::size_t k = 0; k < sum.size(); ++k)
    sum[k] += second.at(k);
  EXPECT_LT(relative_difference(sum, saved_traces(space, "both")), 1e-8);
  const std::string files = space.run("find output/shot-0001 both");
  for (const char *ending : {".sgy", ".sac", ".h5", ".vtu", "report.html"})
    EXPECT_TRUE(contains(files, ending));
}

TEST(TwoDimensions, RefuseWhatHasThree) {
  const Workspace space;
  const std::string run = "tetwave simulate $SOURCE/prm/lamb.prm --set ";
  EXPECT_TRUE(space.refuses(run + "Source/Position=0,0,-50", "Source/Position"));
  EXPECT_TRUE(space.refuses(run + "Method=ML3n32", "ML3n32"));
  EXPECT_TRUE(space.refuses(run + "'Boundary/Free surface=z max'", "z max"));
}

/// The numbers of a file among other projects' solutions.
std::vector<double> outside_solution(const std::string &name) {
  std::ifstream file(std::getenv("TETWAVE_OUTSIDE_FILES") + ("/solutions/" + name + ".dat"));
  return {std::istream_iterator<double>(file), {}};
}

TEST(OutsideSolutions, LambsProblem) {
  const std::vector<double> x = outside_solution("lamb2d_ux");
  const std::vector<double> y = outside_solution("lamb2d_uz");
  std::string text = "time,R1_x,R1_y,R2_x,R2_y\n0,0,0,0,0\n";
  for (std::size_t k = 0; k < 3000; ++k)
    text += fmt::format("{},{},{},{},{}\n", 0.0005 * static_cast<double>(k + 1), x.at(k), y.at(k),
                        x.at(k + 3000), y.at(k + 3000));
  const Workspace space;
  space.write("exact.csv", text);
  expect_reference(
      space, "tetwave simulate $SOURCE/prm/lamb.prm --set 'Receivers/Reference file=exact.csv'");
}

/// A reference from two files of times and values, whose times are counted from `delay`.
std::string one_receiver(const std::string &name, double delay) {
  const std::vector<double> x = outside_solution(name + "_ux");
  const std::vector<double> y = outside_solution(name + "_uz");
  std::string text = "time,R1_x,R1_y\n0,0,0\n";
  for (std::size_t k = 0; k < x.size(); k += 2)
    if (x[k] + delay > 1e-6)
      text += fmt::format("{},{},{}\n", x[k] + delay, x.at(k + 1), y.at(k + 1));
  return text;
}

TEST(OutsideSolutions, FullSpaces) {
  const Workspace space;
  const std::string run = "tetwave simulate $SOURCE/prm/lamb.prm --set 'Boundary/Free surface=' "
                          "--set Source/Position=0,0 --set 'Receivers/Reference file=exact.csv' ";
  space.write("exact.csv", one_receiver("fullspace2d_elastic", 0.15));
  expect_reference(space, run + "--set 'Mesh/Box=-100,-100;600,600' --set Source/Frequency=18 "
                                "--set Source/Direction=0,1 --set Receivers/Positions=500,500 "
                                "--set 'Material/P wave speed=3297.849' "
                                "--set 'Material/S wave speed=2222.536' --set 'Time/End time=0.7'");
  space.write("exact.csv", one_receiver("fullspace2d_8hz", 0.15 + 1.0 / 3000));
  expect_reference(space, run + "--set 'Mesh/Box=-100,-500;500,100' --set Source/Frequency=8 "
                                "--set Source/Amplitude=1e10 --set Receivers/Positions=400,-400 "
                                "--set Material/Density=2700 --set 'Material/P wave speed=3000' "
                                "--set 'Material/S wave speed=1732.05' --set 'Time/End time=0.8'");
}

// Its three Zener solids keep Q only roughly constant, so no other fit comes closer.
TEST(OutsideSolutions, AFullSpaceWithLoss) {
  const Workspace space;
  space.write("exact.csv", one_receiver("fullspace2d_viscoelastic", 0.15));
  expect_reference(space,
                   "tetwave simulate $SOURCE/prm/lamb.prm --set 'Boundary/Free surface=' --set "
                   "Source/Position=0,0 --set 'Receivers/Reference file=exact.csv' "
                   "--set 'Mesh/Box=-100,-100;600,600' --set Source/Frequency=18 --set "
                   "Source/Direction=0,1 --set Receivers/Positions=500,500 --set 'Material/P wave "
                   "speed=3116.7' --set 'Material/S wave speed=2093.5' "
                   "--set Material/Qp=20.31 --set Material/Qs=19.16 --set 'Material/Reference "
                   "frequency=18' --set 'Time/End time=0.7'",
                   0.04);
}

// The file is good to about 2%. Its source is our pressure source with the wavelet -A R''.
TEST(OutsideSolutions, ASeaFloor) {
  const std::vector<double> rows = outside_solution("fluid_solid2d");
  std::string exact = "time,R1_x,R1_y\n";
  for (std::size_t k = 0; k < rows.size(); k += 3)
    exact += fmt::format("{},{},{}\n", rows[k] + 0.05, rows.at(k + 1), rows.at(k + 2));
  std::string wavelet;
  for (unsigned k = 0; k < 400; ++k)
    wavelet += fmt::format("{} {}\n", 0.001 * k,
                           Wavelet::ricker(10, 0.1535).taylor_terms(0.001 * k, 1, 3)[2]);
  const Workspace space;
  space.write("exact.csv", exact);
  space.write("wavelet.txt", wavelet);
  expect_reference(
      space,
      "tetwave simulate $SOURCE/tests/data/planar/sea.prm --set Tolerance=0.01 --set Verify=false "
      "--set 'Boundary/Free surface=' --set 'Mesh/Box=-2300,-300;100,650' --set Mesh/Interfaces=0 "
      "--set 'Material/Density=1: 2500, 2: 1020' --set 'Material/P wave speed=1: 3400, 2: 1500' "
      "--set 'Material/S wave speed=1: 1963, 2: 0' --set Source/Type=pressure --set "
      "Source/Position=0,500 --set Source/Amplitude=-1.94e10 --set Source/Delay=0 "
      "--set Source/Wavelet=sampled --set 'Source/Wavelet file=wavelet.txt' --set "
      "Receivers/Positions=-2177.29,533.33 --set Receivers/Quantity=velocity --set "
      "'Receivers/Sampling interval=0.002' --set 'Receivers/Reference file=exact.csv' --set "
      "'Time/End time=2.1'",
      0.02);
}

} // namespace
} // namespace tetwave::test
