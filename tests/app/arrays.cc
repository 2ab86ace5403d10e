// Arrays of transducers.

#include <support/simulations.h>

#include <support/checks.h>
#include <tetwave/simulation/arrays.h>
#include <tetwave/simulation/processing.h>

namespace tetwave::test {
namespace {

using namespace internal;

TEST(Arrays, RadiateAsRayleighsIntegralSays) {
  start_mpi();
  const Mesh mesh = Mesh::lattice({{-1.3, -1, 0}, {1.6, 1, 2}},
                                  {[](const Coordinates<3> &, unsigned) { return 0.2; }});
  SimulationSetup<3> setup = plain_setup("ML3n32", false, 5.5);
  setup.boundaries = {Boundary::pml, {{"z min", Boundary::neumann}}};
  setup.boundaries.pml_reflection = 0.003;
  setup.precision = Precision::single_precision;
  setup.time.order = 2;
  setup.time.correct_traces = true;
  const TransducerArray<3> array{{"z min"}, {0, 0, 0}, {4, 2}, {0.45, 0.5}, {0.37, 0.41}};
  const std::vector<Receiver<3>> elements = array_elements(mesh, array);
  std::vector<Wavelet> bursts;
  for (const double delay : focusing_delays<3>(elements, {0.7, 0.2, 1.5}, 1))
    bursts.push_back(Wavelet::tone_burst(0.7, 2, 1.5 + delay));
  for (const std::vector<Source<3>> &points : element_sources(mesh, setup, elements, bursts))
    setup.sources.insert(setup.sources.end(), points.begin(), points.end());
  setup.receivers = {{"focus", {0.7, 0.2, 1.5}}, {"aside", {-0.6, -0.4, 1.2}}};
  setup.sampling_interval = 0.05;
  Simulation<3> simulation(mesh, setup);
  simulation.run();
  const Traces traces = simulation.traces();
  constexpr int n = 16;
  for (std::size_t r = 0; r < 2; ++r) {
    std::vector<double> exact(traces.times.size());
    for (int k = 0; k < 8 * n * n; ++k) {
      const Eigen::Array4d at =
          Eigen::Array4i(k / (n * n) % 4, k / (4 * n * n), k % n, k / n % n).cast<double>();
      const Vec3 x(0.45 * (at[0] - 1.5) + 0.37 * ((at[2] + 0.5) / n - 0.5),
                   0.5 * (at[1] - 0.5) + 0.41 * ((at[3] + 0.5) / n - 0.5), 0);
      const double distance = (x - to_vec3(setup.receivers[r].position)).norm();
      for (std::size_t i = 0; i < exact.size(); ++i)
        exact[i] += 1.3 * 0.37 * 0.41 / (n * n) * bursts[k / (n * n)](traces.times[i] - distance) /
                    (2 * pi * distance);
    }
    EXPECT_LT(relative_difference(trace_column(traces, r), exact), 0.01) << r;
  }
}

TEST(Arrays, CoverTheirAreaOnAnyFaces) {
  const Mesh mesh = gmsh_cube(0.3);
  const auto elements = array_elements<3>(
      mesh, {{"walls"}, {0.5, 0.03, -0.02}, {3, 2}, {0.2, 0.15}, {0.17, 0.11}, {0, 1, 1}});
  ASSERT_EQ(elements.size(), 6U);
  for (const Receiver<3> &element : elements) {
    Vec3 area = Vec3::Zero();
    Vec3 moment = Vec3::Zero();
    for (const AperturePoint<3> &point : element.aperture) {
      area += to_vec3(point.area);
      moment += to_vec3(point.area).norm() * (to_vec3(point.position) - to_vec3(element.position));
    }
    EXPECT_LT((area + 0.17 * 0.11 * Vec3::UnitX()).norm() + moment.norm(), 1e-12);
  }
  EXPECT_LT((to_vec3(elements[1].position) - to_vec3(elements[0].position) -
             std::sqrt(0.02) * Vec3(0, 1, 1))
                .norm(),
            1e-12);
}

constexpr const char *small_weld =
    "tetwave simulate $SOURCE/prm/weld.prm --set Source/Elements=6 --set Source/Pitch=0.002 --set "
    "Source/Frequency=1.2e6 --set Source/Cycles=2 --set Output/Frames=0 --set Tolerance= --set "
    "'Mesh/Elements per wavelength=1.5' ";

TEST(Arrays, CaptureAMatrixThatIsReciprocal) {
  for (const std::string changes :
       {"--set Material/Qs=30 --set Material/Qkappa=50",
        "--set Material/Model=acoustic --set 'Material/Thomsen epsilon=0' --set 'Material/Thomsen "
        "delta=0'",
        "--set Material/Model=acoustic --set 'Material/Thomsen epsilon=0' --set 'Material/Thomsen "
        "delta=0' --set Boundary/Default=neumann"}) {
    const Workspace space;
    space.run(small_weld + changes + " --set Source/Elements=3 --set Time/Order=2");
    std::vector<double> there;
    std::vector<double> back;
    for (const auto &[a, b] : {std::pair{1, 2}, {1, 3}, {2, 3}}) {
      for (const std::vector<double> &row :
           space.csv(fmt::format("output/shot-000{}/traces.csv", a)))
        there.push_back(row.at(b));
      for (const std::vector<double> &row :
           space.csv(fmt::format("output/shot-000{}/traces.csv", b)))
        back.push_back(row.at(a));
    }
    EXPECT_LT(relative_difference(there, back), 1e-4) << changes;
  }
}

TEST(Arrays, FindAFlawEvenInTwoSittings) {
  const Workspace space;
  const std::string run =
      small_weld +
      std::string("--set Time/Order=2 --set 'Output/Image=-0.008,-0.015;0.008,-0.008' ");
  space.run(run);
  const Json image = space.json("output/summary.json").at("image");
  EXPECT_NEAR(image["peak_position"][0], 0.002, 0.001);
  EXPECT_NEAR(image["peak_position"][1], -0.0108, 0.001);
  space.run("rm -r output/shot-0002 && mpirun -n 2 " + run + "--resume");
  EXPECT_TRUE(is_close(space.json("output/summary.json")["image"]["peak"], image["peak"], 1e-6));
}

TEST(Arrays, DelayByFocusAngleOrExpression) {
  const Workspace space;
  const auto traces = [&](const std::string &delays) {
    space.run(
        small_weld +
        std::string(
            "--set Source/Firing=together --set Time/Order=2 --set 'Time/End time=4e-6' --set ") +
        delays);
    return saved_traces(space);
  };
  const std::vector<double> steered = traces("Source/Steering=30 --set Source/Speed=5000");
  EXPECT_LT(relative_difference(traces("'Source/Element delay=(x + 0.005) * 0.5 / 5000'"), steered),
            1e-8);
  EXPECT_LT(
      relative_difference(traces("Source/Focus=500,-866.0254 --set Source/Speed=5000"), steered),
      1e-3);
}

TEST(Arrays, NameTheSourceInWarningsAndErrors) {
  const Workspace space;
  const std::string run = small_weld + std::string("--check --set Source/Firing=together --set ");
  const std::string warnings =
      space.shell(run + "Source/Delay=0 --set Source/Steering=60 --set Source/Pitch=0.004").error;
  EXPECT_TRUE(contains(warnings, "The wavelet of Source has reached"));
  EXPECT_TRUE(contains(warnings, "second beam"));
  EXPECT_TRUE(
      space.refuses(run + "Source/Elements=40", "the centre of element 1 is not on those faces"));
  EXPECT_TRUE(space.refuses(run + "Source/Width=0.003", "overlap"));
  EXPECT_TRUE(space.refuses(run + "Source/Axis=0,1", "Axis must run along"));
  EXPECT_TRUE(space.refuses(run + "'Boundary/Absorbing=y max'", "must be a free surface"));
}

} // namespace
} // namespace tetwave::test
