#include <support/media.h>

#include <physics/lossy_solid.h>

#include <Eigen/Eigenvalues>

#include <random>

namespace tetwave::test {
namespace {

using namespace internal;
using Voigt = Eigen::Matrix<double, 6, 6>;

Voigt voigt_of(const Material<3> &material) {
  return Voigt::NullaryExpr([&](Index row, Index column) {
    return material.stiffness(voigt_pairs[row][0], voigt_pairs[row][1], voigt_pairs[column][0],
                              voigt_pairs[column][1]);
  });
}

Material<3> solid_of(const Voigt &stiffness) {
  Material<3>::VoigtMatrix entries{};
  for (Index k = 0; k < 36; ++k)
    entries[k / 6][k % 6] = stiffness(k / 6, k % 6);
  return Material<3>::anisotropic(1, entries);
}

double least_eigenvalue(const Voigt &matrix) {
  return Eigen::SelfAdjointEigenSolver<RealMatrix>(matrix).eigenvalues()[0];
}

// The stiffness at the frequency w is that of field 0, less the sum over the mechanisms of
// r / (r + i w) times the fields' stiffnesses, each by its term.
TEST(AnisotropicLoss, TakesEnergyFromEveryStrainAtEveryFrequency) {
  std::mt19937 random(25);
  std::normal_distribution<double> normal;
  std::uniform_real_distribution<double> exponent(0.8, 2.7);
  for (unsigned k = 0; k < 60; ++k) {
    const Voigt root = Voigt::NullaryExpr([&] { return normal(random); }).eval();
    const Voigt given = root * root.transpose() + std::pow(10, k % 3 - 1.0) * Voigt::Identity();
    const double p_loss = k % 10 == 0 ? 0 : std::pow(10, -exponent(random));
    const double s_loss = k % 10 == 1 ? 0 : std::pow(10, -exponent(random));
    const Relaxation relaxation({0.1, 2.5}, 1, {p_loss, s_loss}, 0.02, false);
    std::vector<Voigt> fields;
    for (Index field = 0; field < relaxation.terms.cols(); ++field)
      fields.push_back(
          voigt_of(stiffness_of_field(solid_of(given), relaxation, p_loss, s_loss, field)));
    Voigt at_rest = fields[0];
    for (Index l = 0; l < relaxation.rates.size(); ++l) {
      Voigt relaxing = Voigt::Zero();
      for (Index field = 0; field < relaxation.terms.cols(); ++field)
        relaxing += relaxation.terms(l, field) * fields[field];
      EXPECT_GE(least_eigenvalue(relaxing), -1e-9 * given.norm()) << k;
      at_rest -= relaxing;
    }
    EXPECT_GT(least_eigenvalue(at_rest), 0) << k;
  }
}

TEST(AnisotropicLoss, LetsAFreeBlockOfCompositeRingDown) {
  Voigt stiffness = Eigen::Vector<double, 6>(1.4, 1.4, 15, 0.6, 0.6, 0.35).asDiagonal();
  stiffness.topLeftCorner<3, 3>() += 0.6 * (Mat3::Ones() - Mat3::Identity());
  SimulationSetup<3> setup = plain_setup("ML2n15", true, 30);
  setup.materials = {solid_of(stiffness)};
  setup.materials[0].set_quality(Quality{60, 30});
  setup.sources = {{{0.1, 0.2, 0.1}, {1, 0.5, 0.2}, {}, Wavelet::ricker(1, 1.2)}};
  Simulation<3> simulation(box(2), setup);
  simulation.run();
  const auto &history = simulation.energy_history();
  EXPECT_LT(history.back()[1], 0.3 * history[history.size() / 5][1]);
}

} // namespace
} // namespace tetwave::test
