#include <support/program.h>

#include <fmt/format.h>

namespace tetwave::test {
namespace {

using internal::Json;

/// For each method, e_disp at the last value of a sweep over that at the first.
std::map<std::string, double> growth(const std::string &arguments) {
  const Workspace space;
  space.run("tetwave dispersion $SOURCE/prm/" + arguments);
  const Json results = space.json("output/results.json");
  std::map<std::string, double> factors;
  for (const Json &run : results["runs"])
    factors[run["method"]] = run["errors"][0]["e_disp_relative"];
  return factors;
}

TEST(Studies, FlatteningCostsWhatThePaperSays) {
  for (const auto &[method, factor] : growth("flattening.prm --set Sweep/Values=1,0.5"))
    EXPECT_LE(factor, 2.5) << method;
  const std::map<std::string, double> by_ten = growth("flattening.prm --set Sweep/Values=1,0.1");
  EXPECT_EQ(by_ten.size(), 10U);
  for (const auto &[method, factor] : by_ten)
    EXPECT_TRUE(factor > 10 && factor < 100) << method << ' ' << factor;
}

TEST(Studies, AHighSpeedRatioCostsWhatThePaperSays) {
  const std::map<std::string, double> factors =
      growth("speed-ratio.prm --set Methods=ML1,DG1a,ML2,DG2a --set Sweep/Values=2,10 --set "
             "'Analysis/Elements per wavelength=80'");
  for (const auto &[method, expected] :
       {std::pair{"ML1", 39.0}, {"DG1a", 1.3}, {"ML2", 3.2}, {"DG2a", 1.5}})
    EXPECT_TRUE(is_close(factors.at(method), expected, 0.05)) << method;
}

TEST(Studies, OrdersHoldOnADistortedMesh) {
  const Workspace space;
  space.run("tetwave dispersion $SOURCE/prm/distorted-convergence.prm --set "
            "Methods=ML1,DG1a,ML2n15 --set 'Analysis/Elements per wavelength=40,80'");
  const Json results = space.json("output/results.json");
  ASSERT_EQ(results["runs"].size(), 3U);
  for (const Json &run : results["runs"]) {
    const auto order = [&](const char *key) {
      return std::log2(run["errors"][0][key].get<double>() / run["errors"][1][key].get<double>());
    };
    EXPECT_NEAR(order("e_disp"), 2 * run["degree"].get<double>(), 0.2) << run["method"];
    EXPECT_NEAR(order("e_vec"), 1 + run["degree"].get<double>(), 0.2) << run["method"];
  }
}

TEST(Studies, TheConclusionStaysClearOfMixing) {
  EXPECT_TRUE(contains(
      Workspace().run("tetwave dispersion $SOURCE/prm/paper-acoustic.prm --set Methods=ML3b,DG3a"),
      "0.001, DG3a has the least n_comp: 4e+06, at 3.24 elements"));
}

TEST(Studies, AnInterruptedSweepKeepsItsRows) {
  const Workspace space;
  space.run("tetwave dispersion $SOURCE/prm/distortion.prm & until [ -e output/results.json ]; do "
            "sleep 0.05; done; kill $!; wait");
  const Json results = space.json("output/results.json");
  EXPECT_EQ(results["complete"], false);
  EXPECT_EQ(results["runs"][0]["method"], "DG1a");
}

TEST(Studies, ACellFromGmshConverges) {
  const Workspace space;
  space.run("cp $SOURCE/prm/own-cell.prm .; gmsh -3 $SOURCE/prm/periodic-cell.geo -o "
            "periodic-cell.msh; tetwave dispersion own-cell.prm --set Methods=ML1");
  const Json errors = space.json("output/results.json")["runs"][0]["errors"];
  EXPECT_TRUE(
      is_close(errors[0]["e_disp"].get<double>() / errors[1]["e_disp"].get<double>(), 2.25, 0.05));
}

} // namespace
} // namespace tetwave::test
