#include <support/media.h>

#include <physics/relaxation.h>
#include <tetwave/simulation/planning.h>

#include <fstream>
#include <random>

namespace tetwave::test {
namespace {

using namespace internal;

/// An unbounded medium whose Q is exactly constant (Kjartansson 1979).
struct Lossy {
  double density;
  double p_speed;
  /// 0 for an acoustic one.
  double s_speed;
  Quality quality;
  double reference_frequency;

  Complex slowness(double speed, double q, Complex s) const {
    const double power = std::atan(1 / q) / pi;
    return std::pow(s / (2 * pi * reference_frequency), -power) /
           (speed * std::cos(pi * power / 2));
  }

  /// In the Laplace domain, for a unit force along z or a unit pressure source.
  Eigen::Vector3cd response(const Vec3 &x, Complex s) const {
    const double r = x.norm();
    const Complex of_p = slowness(p_speed, quality.p, s);
    if (s_speed == 0)
      return {density * std::exp(-s * r * of_p) / (4 * pi * r), 0, 0};
    const Vec3 along = x[2] / r * x / r;
    const auto wave = [&](Complex own, const Vec3 &far, double sign) {
      const Complex a = s * r * own;
      return Eigen::Vector3cd(own * own * std::exp(-a) *
                              (far + sign * (1.0 + a) / (a * a) * (3 * along - Vec3::UnitZ())));
    };
    return (wave(of_p, along, 1) +
            wave(slowness(s_speed, quality.s, s), Vec3::UnitZ() - along, -1)) /
           (4 * pi * density * r);
  }

  /// For a Ricker wavelet, at times from its peak; a row for each.
  RealMatrix traces(const Vec3 &x, double frequency, const RealVector &times) const {
    const double spacing = 0.1 / times.cwiseAbs().maxCoeff();
    RealMatrix sums = RealMatrix::Zero(times.size(), 3);
    for (unsigned n = 1; n * spacing < 4 * frequency; ++n) {
      const double square = std::pow(n * spacing / frequency, 2);
      const Complex s(0, 2 * pi * n * spacing);
      const Eigen::Vector3cd term =
          4 * spacing * square * std::exp(-square) / (std::sqrt(pi) * frequency) * response(x, s);
      for (Index k = 0; k < times.size(); ++k)
        sums.row(k) += (term * std::exp(s * times(k))).real();
    }
    return sums.leftCols(s_speed == 0 ? 1 : 3);
  }

  /// Of a run with that Tolerance, in a box from whose sides nothing comes back in time.
  RealMatrix simulated(const Vec3 &x, double frequency, double end_time, double tolerance,
                       const std::string &method = "") const {
    start_mpi();
    SimulationSetup<3> setup;
    setup.materials = {s_speed == 0 ? Material<3>::acoustic(density, p_speed)
                                    : Material<3>::elastic(density, p_speed, s_speed)};
    setup.materials[0].set_quality(quality);
    setup.attenuation.reference_frequency = reference_frequency;
    setup.sources = {{{},
                      {s_speed == 0 ? 1.0 : 0, 0, s_speed == 0 ? 0.0 : 1},
                      {},
                      Wavelet::ricker(frequency, 1.2 / frequency)}};
    setup.receivers = {{"", to_coordinates(x)}};
    setup.time.end_time = end_time;
    setup.sampling_interval = end_time / 200;
    Request request{tolerance};
    request.kept.method = !method.empty();
    setup.method = Method<3>(method.empty() ? "ML1" : method);
    const Vec3 reach = Vec3::Constant(0.55 * p_speed * end_time);
    const Plan<3> plan = plan_simulation<3>(
        request,
        LayeredBox<3>{to_coordinates(Vec3(x / 2 - reach)), to_coordinates(Vec3(x / 2 + reach))},
        setup);
    return trace_matrix(plan.mesh, plan.setup);
  }

  double misfit(const Vec3 &x, double frequency, double end_time, double tolerance,
                const std::string &method = "") const {
    const RealMatrix exact =
        traces(x, frequency, Eigen::ArrayXd::LinSpaced(201, 0, end_time) - 1.2 / frequency);
    const double share =
        (simulated(x, frequency, end_time, tolerance, method) - exact).norm() / exact.norm();
    std::cout << "misfit " << method << ' ' << share << '\n';
    return share;
  }
};

TEST(Attenuation, KeepsQInItsBand) {
  std::mt19937 random(13);
  std::uniform_real_distribution<double> uniform;
  for (unsigned k = 0; k < 24; ++k) {
    const double low = std::pow(10, 8 * uniform(random) - 3);
    std::vector<double> losses{0.1};
    while (losses.size() < 1 + k % 6)
      losses.push_back(k % 5 == 0 && losses.size() == 1 ? 0
                                                        : 0.1 * std::pow(100, -uniform(random)));
    const Relaxation relaxation({low, 25 * low}, 10 * low, losses, 0.02, k >= 12);
    for (const double loss : losses)
      for (unsigned n = 0; n < 20 && loss > 0; ++n)
        EXPECT_TRUE(is_close(relaxation.quality(loss, low * std::pow(25, uniform(random))),
                             1 / loss, 0.0201))
            << k;
  }
}

TEST(Attenuation, GivesTheExactSolution) {
  const Vec3 x(0.9, 0.5, 0.8);
  EXPECT_LT((Lossy{1.3, 1, 0, {10, 0}, 1}.misfit(x, 1, 3.8, 0.005)), 0.005);
  EXPECT_LT((Lossy{1.3, 1.7, 1, {18, 10}, 0.7}.misfit(x, 1, 3.8, 0.01)), 0.01);
}

TEST(Attenuation, InAColumnWithSipdgAndLumpedElementsAtAnyOrder) {
  constexpr double side = 0.125;
  const Lossy medium{1.3, 1.7, 1, {20, 10}, 1};
  for (const auto &[method, order] : {std::pair{"DG3a", 2}, {"DG3b", 4}, {"ML3n32", 0}})
    for (const bool is_elastic : {false, true}) {
      SimulationSetup<3> setup = plain_setup(method, is_elastic, 5.5);
      setup.materials = {is_elastic ? Material<3>::elastic(1.3, 1.7, 1)
                                    : Material<3>::acoustic(1.3, 1.7)};
      setup.materials[0].set_quality(medium.quality);
      setup.time.order = order;
      setup.sampling_interval = 0.02;
      setup.sources = {
          {{0.03, 0.04, 0.05}, {1, 0, is_elastic ? 1.0 : 0}, {}, Wavelet::ricker(1, 1.2)}};
      setup.receivers = {{"", {0.03, 0.04, 1}}, {"", {0.03, 0.04, 2}}};
      setup.attenuation = {1, {}, 0.005};
      const RealMatrix traces =
          trace_matrix(slab({0, 0, -5}, {side, side, 7}, side, {}, true), setup);
      const Index m = traces.cols() / 2;
      for (Index a = 0; a < m; a += 2) {
        const Complex s(1, 2 * pi);
        const Complex slowness =
            is_elastic && a == 0 ? medium.slowness(1, 10, s) : medium.slowness(1.7, 20, s);
        const Complex ratio = laplace(traces.col(m + a), 0.02, s) / laplace(traces.col(a), 0.02, s);
        EXPECT_LT(std::abs(ratio * std::exp(s * slowness) - 1.0), 3e-3)
            << method << is_elastic << a;
      }
    }
}

// SPECFEM3D's viscoelastic example, whose Q is 10 for the bulk modulus and 20 for shear.
const Lossy of_specfem{2000,
                       3297.849,
                       2222.536,
                       {1 / (0.1 - 0.05 * 4 / 3 * std::pow(2222.536 / 3297.849, 2)), 20},
                       18};

// Its three Zener solids are not quite a constant Q, which makes about 4%.
TEST(OutsideAttenuation, AgreesWithOurExactSolution) {
  for (const Index a : {0, 2}) {
    std::ifstream file(fmt::format("{}/solutions/fullspace3d_viscoelastic_u{}.dat",
                                   std::getenv("TETWAVE_OUTSIDE_FILES"), "xyz"[a]));
    RealMatrix rows(1500, 2);
    for (Index k = 0; k < rows.rows(); ++k)
      ASSERT_TRUE(file >> rows(k, 0) >> rows(k, 1));
    const double share =
        (of_specfem.traces({500, 500, 500}, 18, rows.col(0)).col(a) - rows.col(1)).norm() /
        rows.col(1).norm();
    EXPECT_LT(share, 0.05);
    std::cout << "difference " << share << '\n';
  }
}

TEST(SlowAttenuation, OfSpecfemsExample) {
  EXPECT_LT(of_specfem.misfit({500, 500, 500}, 18, 0.55, 0.02), 0.02);
}

// A steady force speeds a free body up for ever.
TEST(Attenuation, ASteadyPushIsNoGrowingField) {
  const auto warnings = [](const Wavelet &wavelet) {
    SimulationSetup<3> setup = plain_setup("ML1", true, 200);
    setup.materials[0].set_quality({40, 20});
    setup.boundaries.others = Boundary::free_surface;
    setup.sources = {{{}, {1}, {}, wavelet}};
    Simulation<3> simulation(box(2), setup);
    simulation.run();
    return kinds_of(simulation.warnings_of_run());
  };
  EXPECT_EQ(warnings(Wavelet::ricker(0.5, 3)), "");
  EXPECT_EQ(warnings(Wavelet::smooth_step(0.5, 3)), "");
}

TEST(Attenuation, RefusesAndWarns) {
  const auto warnings = [](const Quality &quality, const AttenuationSettings &settings) {
    SimulationSetup<3> setup = plain_setup("ML2n15", true, 1);
    setup.materials[0].set_quality(quality);
    setup.attenuation = settings;
    setup.sources = {{{}, {1}, {}, Wavelet::ricker(0.1, 12)}};
    return kinds_of(Simulation<3>(box(2), setup).warnings());
  };
  EXPECT_FALSE(contains(warnings({40, 20}, {}), "-q"));
  EXPECT_TRUE(contains(warnings({200, 20}, {}), "negative-bulk-loss"));
  EXPECT_TRUE(contains(warnings({40, 20}, {0, {1, 10}}), "inexact-q"));
  for (const double bad : {-10.0, 1.0, std::nan("")})
    EXPECT_TRUE(refuses([&] { warnings({40, bad}, {}); }, "Material/Qs"));
  EXPECT_TRUE(refuses([&] { warnings({40, 20}, {0, {1, 1.5}}); }, "Q band"));
  EXPECT_TRUE(refuses([&] { warnings({40, 20}, {-1}); }, "Reference frequency"));
}

} // namespace
} // namespace tetwave::test
