#include <support/checks.h>

#include <base/lanczos.h>
#include <base/simplex.h>
#include <mesh/periodic_mesh.h>
#include <physics/material_tensors.h>
#include <tetwave/dispersion/analysis.h>

namespace tetwave::test {
namespace {

using namespace internal;
using Analysis = DispersionAnalysis<3>;
using Cell = PeriodicCell<3>;

Vec3 random_vector(std::uint64_t seed) {
  return {noise(3 * seed), noise(3 * seed + 1), noise(3 * seed + 2)};
}

Cell random_cell(std::uint64_t seed, double distortion = 0) {
  Cell::Lattice lattice = Cell::disphenoid_lattice(std::pow(3, noise(seed) - 1));
  for (unsigned k = 0; k < 3; ++k)
    lattice[k] = to_coordinates(to_vec3(lattice[k]) + 0.07 * random_vector(3 * seed + k));
  return Cell(lattice, distortion);
}

const Material<3> &water() {
  static const Material<3> material = Material<3>::acoustic(1, 1);
  return material;
}

TEST(GlobalSearch, BeatsBruteForceOnCellsWithoutSymmetry) {
  const Material<3> soft = Material<3>::elastic(1, 10, 1);
  std::uint64_t seed = 0;
  for (const auto &[name, material, distortion] : {std::tuple{"ML1", soft, 0.0},
                                                   {"ML1", soft, 0.8},
                                                   {"ML1", water(), 0.0},
                                                   {"ML2n15", water(), 0.0},
                                                   {"DG1a", soft, 0.0},
                                                   {"DG1b", water(), 0.0},
                                                   {"DG2a", water(), 0.0}}) {
    SCOPED_TRACE(name);
    const Cell cell = random_cell(++seed, distortion);
    const Analysis analysis(name, material, cell);
    const WaveErrors worst = analysis.worst_errors(25);
    double s_max = 0;
    WaveErrors sampled;
    for (std::size_t i = 0; i < 1000; ++i) {
      const Vec3 k = pi * cell.data().lattice.inverse().transpose() * random_vector(i);
      s_max = std::max(s_max, analysis.eigenvalues(to_coordinates(k)).back());
      const WaveErrors errors = analysis.errors(25, to_coordinates(sphere_point(i, 2000)));
      sampled = {std::max(sampled.e_disp, errors.e_disp), std::max(sampled.e_vec, errors.e_vec)};
    }
    EXPECT_GE(analysis.s_max(), s_max * (1 - 1e-6));
    EXPECT_TRUE(is_close(analysis.eigenvalues(analysis.s_max_wave_vector()).back(),
                         analysis.s_max(), 1e-7));
    EXPECT_GE(worst.e_disp, sampled.e_disp * (1 - 1e-3));
    EXPECT_GE(worst.e_vec, sampled.e_vec * (1 - 1e-3));
    EXPECT_TRUE(is_close(worst.e_disp, sampled.e_disp, 0.1));
  }
}

TEST(Analysis, FastPathEqualsTheDenseOne) {
  for (const ModeMatching matching : {ModeMatching::speed, ModeMatching::overlap})
    for (const auto &[name, material] : {std::pair{"ML3n32", water()},
                                         {"DG2b", water()},
                                         {"ML2n15", Material<3>::vti(1, 2, 1, 0.2, 0.1, 0.3)}}) {
      AnalysisOptions options;
      options.matching = matching;
      const Analysis fast(name, material, Cell(), options);
      options.dense = true;
      const Analysis dense(name, material, Cell(), options);
      EXPECT_TRUE(is_close(fast.s_max(), dense.s_max(), 1e-6));
      for (std::uint64_t i = 0; i < 60; ++i) {
        const double resolution = 2 + 0.1 * static_cast<double>(i);
        const Coordinates<3> direction = to_coordinates(random_vector(i));
        const WaveErrors expected = dense.errors(resolution, direction);
        const WaveErrors errors = fast.errors(resolution, direction);
        EXPECT_TRUE(is_close(errors.e_disp, expected.e_disp, 1e-4, 1e-11)) << name << ' ' << i;
        EXPECT_TRUE(is_close(errors.e_vec, expected.e_vec, 1e-4, 1e-9)) << name << ' ' << i;
      }
    }
}

TEST(Analysis, DoesNotDependOnUnits) {
  Cell::Lattice lattice = Cell::disphenoid_lattice();
  for (Coordinates<3> &vector : lattice)
    vector = to_coordinates(250 * to_vec3(vector));
  for (const char *name : {"ML2n15", "DG1a"}) {
    const Analysis unit(name, Material<3>::elastic(1, 2, 1));
    const Analysis rock(name, Material<3>::elastic(2700, 6000, 3000), Cell(lattice));
    EXPECT_TRUE(is_close(rock.step(), unit.step() * 250 / 3000, 1e-6));
    EXPECT_TRUE(is_close(rock.worst_errors(9).e_disp, unit.worst_errors(9).e_disp, 1e-4));
  }
}

TEST(Analysis, DirectResolutionMeetsItsTarget) {
  const Analysis analysis("DG2a", water());
  EXPECT_TRUE(is_close(analysis.worst_errors(analysis.direct_resolution(1e-3)).e_disp, 1e-3, 2e-3));
}

TEST(Analysis, GroupSpeedErrorIsTwoPPlusOneTimesThePhaseError) {
  AnalysisOptions options;
  options.group_speed = true;
  options.wave = Wave::pressure;
  const WaveErrors errors =
      Analysis("ML2n15", Material<3>::elastic(1, 2, 1), Cell(), options).errors(50, {1, 2, 3});
  EXPECT_TRUE(is_close(errors.e_group, 5 * errors.e_disp, 0.02));
}

TEST(Analysis, TimeOrderAndStepFractionActOnTheErrorAsLeapFrogDoes) {
  AnalysisOptions options;
  options.step_fraction = 0;
  const Coordinates<3> k{0.1, 0.2, 0.05};
  const double semi_discrete = Analysis("ML2n15", water(), Cell(), options).errors(k).e_disp;
  options.step_fraction = 0.5;
  options.time_order = 2;
  const Analysis leap_frog("ML2n15", water(), Cell(), options);
  EXPECT_TRUE(is_close(leap_frog.step(), 1 / std::sqrt(leap_frog.s_max()), 1e-12));
  EXPECT_NEAR(leap_frog.errors(k).e_disp, std::pow(to_vec3(k).norm() * leap_frog.step(), 2) / 24,
              1.1 * semi_discrete + 1e-9);
}

TEST(Analysis, AnisotropicSpeedsAreChristoffels) {
  const Material<3> shale = Material<3>::vti(2, 3, 1.5, 0.25, 0.1, 0.2);
  const std::vector<double> horizontal = shale.speeds({1, 0, 0});
  EXPECT_NEAR(horizontal[0], 1.5, 1e-12);
  EXPECT_NEAR(horizontal[1], 1.5 * std::sqrt(1.4), 1e-12);
  EXPECT_NEAR(horizontal[2], 3 * std::sqrt(1.5), 1e-12);
  const Analysis analysis("ML2n15", shale);
  const auto error = [&](double n) { return analysis.errors(n, {1, 2, 3}).e_disp; };
  EXPECT_NEAR(std::log2(error(20) / error(40)), 4, 0.1);
}

} // namespace
} // namespace tetwave::test
