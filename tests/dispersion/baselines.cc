// Methods to compare with, and the open choices of the analysis.

#include <support/program.h>

#include <base/linear_algebra.h>
#include <tetwave/dispersion/analysis.h>

namespace tetwave::test {
namespace {

using internal::pi;

AnalysisOptions without_steps() {
  AnalysisOptions options;
  options.step_fraction = 0;
  return options;
}

template <int dim>
DispersionAnalysis<dim> of_baseline(const std::string &name) {
  return {Baseline<dim>(name), Material<dim>::acoustic(1, 1), {}, without_steps()};
}

template <int dim>
void expect_relations_of_a_line() {
  const auto linear = of_baseline<dim>("SEM1");
  const auto quadratic = of_baseline<dim>("sem2");
  const double h = linear.element_size();
  for (const double kh : {0.3, 1.1, 2.5}) {
    const Coordinates<dim> k{kh / h};
    EXPECT_TRUE(is_close(linear.eigenvalues(k)[0] * h * h, 2 - 2 * std::cos(kh), 1e-10));
    const double c = std::cos(kh);
    EXPECT_TRUE(is_close(quadratic.eigenvalues(k)[0] * h * h,
                         11 + c - std::sqrt(73 + 70 * c + c * c), 1e-9));
  }
  // The leading term of Ainsworth and Wajid, SIAM J. Numer. Anal. 47 (2009).
  for (unsigned p = 1; p <= (dim == 2 ? 5 : 3); ++p) {
    const double n = p < 3 ? 30 : 21.0 - 3 * p;
    const double leading = std::pow(std::tgamma(p + 1) / std::tgamma(2 * p + 1), 2) *
                           std::pow(2 * pi / n, 2 * p) / (2 * p * (2 * p + 1));
    EXPECT_TRUE(
        is_close(of_baseline<dim>("SEM" + std::to_string(p)).errors(n, {1}).e_disp, leading, 0.1))
        << p;
  }
}

TEST(Baselines, SpectralElementsHaveTheRelationsOfALine) {
  expect_relations_of_a_line<2>();
  expect_relations_of_a_line<3>();
}

TEST(Baselines, ConsistentLinearTrianglesHaveTheRelationOfALine) {
  const DispersionAnalysis<2> analysis(Baseline<2>("CG1"), Material<2>::acoustic(1, 1),
                                       PeriodicCell<2>({{{1, 0}, {0, 1}}}), without_steps());
  for (const double k : {0.3, 1.1, 2.5})
    EXPECT_TRUE(is_close(analysis.eigenvalues({k, 0})[0], 6 * (1 - std::cos(k)) / (2 + std::cos(k)),
                         1e-10));
}

double measured_order(const DispersionAnalysis<2> &analysis, double n) {
  return std::log2(analysis.worst_errors(n).e_disp / analysis.worst_errors(2 * n).e_disp);
}

TEST(Baselines, HaveTheirOrders) {
  for (const auto &[name, order] : {std::pair{"CG2", 4}, {"CG3", 6}, {"P2scaled", 2}})
    EXPECT_NEAR(measured_order(of_baseline<2>(name), 12), order, 0.15) << name;
  for (const auto &[name, order] : {std::pair{"SEM2", 4}, {"SEM3", 5}, {"P2scaled", 2}}) {
    const DispersionAnalysis<2> analysis = of_baseline<2>(name);
    EXPECT_EQ(analysis.constants().vec_order, order);
    EXPECT_NEAR(std::log2(analysis.worst_errors(16).e_vec / analysis.worst_errors(32).e_vec), order,
                0.15);
  }
}

DispersionAnalysis<2> of_triangles(const std::string &method) {
  return {method, Material<2>::acoustic(1, 1), PeriodicCell<2>(), without_steps()};
}

TEST(PenaltyFactor, TheLeastIsWhereAnEigenvalueTurnsNegative) {
  EXPECT_NEAR(of_triangles("DG1a").least_penalty_factor(), 1, 1e-6);
  const double least = of_triangles("DG2b").least_penalty_factor();
  for (const double share : {0.97, 1.03}) {
    const DispersionAnalysis<2> analysis = of_triangles("DG2b*" + std::to_string(share * least));
    double lowest = 0;
    for (int i = 0; i < 40; ++i)
      for (int j = 0; j < 40; ++j)
        lowest = std::min(lowest, analysis.eigenvalues({0.25 * i, 0.25 * j})[0]);
    EXPECT_EQ(lowest < -1e-8, share < 1);
  }
}

TEST(PenaltyFactor, TheErrorOfDG3aOnTrianglesChangesSignAndThenHasItsOrder) {
  const DispersionAnalysis<2> analysis = of_triangles("DG3a");
  const auto excess = [&](double n) {
    return analysis.phase_speeds({2 * pi / (n * analysis.element_size()), 0})[0] - 1;
  };
  EXPECT_LT(excess(3) * excess(12), 0);
  EXPECT_NEAR(measured_order(analysis, 20), 6, 0.25);
}

TEST(CompositeCell, HasTheGapOfTheLayeredMedium) {
  const Workspace space;
  space.write("two.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n1 0 0 0\n2 0.4 0 0\n"
                         "3 1 0 0\n4 0 0.3 0\n5 0.4 0.3 0\n6 1 0.3 0\n$EndNodes\n$Elements\n4\n"
                         "1 2 2 1 1 1 2 5\n2 2 2 1 1 1 5 4\n3 2 2 2 2 2 3 6\n4 2 2 2 2 2 6 5\n"
                         "$EndElements\n");
  const auto analysis = DispersionAnalysis<2>::of_composite(
      "ML6n39", {{1, Material<2>::acoustic(1, 1)}, {2, Material<2>::acoustic(3, 2)}},
      PeriodicCell<2>::from_gmsh(space / "two.msh"), without_steps());
  for (const double k : {0.7, 2.0, pi})
    for (const std::size_t band : {0, 1}) { // Rytov's relation, for impedances 1 and 6
      const double w = analysis.frequencies({k, 0})[band];
      EXPECT_NEAR(std::cos(0.4 * w) * std::cos(0.3 * w) -
                      (6 + 1.0 / 6) / 2 * std::sin(0.4 * w) * std::sin(0.3 * w),
                  std::cos(k), 1e-5);
    }
  EXPECT_TRUE(refuses([&] { analysis.worst_errors(8); }, "material"));
}

TEST(Baselines, JoinTheStudiesOfTheProgram) {
  const Workspace space;
  space.write("in.prm", "set Dimension = 2\nset Methods = SEM2, P2scaled, DG2a, sem2\n"
                        "subsection Analysis\nset Elements per wavelength = 4:10:3\nend\n"
                        "subsection Sweep\nset Key = Analysis/Penalty factor\n"
                        "set Values = 1:2:2\nend\n");
  EXPECT_TRUE(contains(space.shell("tetwave dispersion in.prm").error, "inexact-mass"));
  EXPECT_EQ(space.json("output/results.json")["runs"].size(), 6U);
  EXPECT_TRUE(contains(contents(space / "output/errors.tex"), "\\begin{tabular}"));
  EXPECT_TRUE(contains(contents(space / "output/penalties.csv"), "0.920"));
}

} // namespace
} // namespace tetwave::test
