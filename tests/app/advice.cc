#include <support/layers.h>

#include <dispersion/cell_shape.h>
#include <mesh/periodic_mesh.h>
#include <tetwave/mesh/periodic_cell.h>

namespace tetwave::test {
namespace {

using namespace internal;

TEST(Advice, EffectiveSizeIsThatOfADisphenoidAndGrowsWithFlatness) {
  const PeriodicCell<3> honeycomb;
  for (unsigned degree = 1; degree <= 4; ++degree) {
    const EffectiveSize size(degree);
    for (std::size_t c = 0; c < 6; ++c) {
      Simplex cell = honeycomb.data().cell(c);
      for (Vec3 &vertex : cell.vertices)
        vertex = 3 * (Eigen::AngleAxisd(0.7 * static_cast<double>(c), Vec3(1, 2, 2) / 3) * vertex);
      EXPECT_TRUE(is_close(size(cell), 3 * honeycomb.element_size(), 0.02));
    }
    const auto sliver = [&](double height) {
      return size({{Vec3(1, 0, 0), Vec3(-1, 0, 0), Vec3(0, 1, height), Vec3(0, -1, height)}});
    };
    EXPECT_GT(sliver(0.05), sliver(0.5));
  }
}

TEST(Advice, OneSliverIsAnOutlierAndACoarseZoneIsNot) {
  std::vector<std::pair<double, double>> cells(1000, {1, 1});
  cells.emplace_back(12, 0.02);
  const MeanSlowness with_sliver(cells, 6);
  EXPECT_EQ(with_sliver.n_outliers, 1U);
  EXPECT_NEAR(with_sliver.of_bulk, 1, 1e-12);
  EXPECT_GT(with_sliver.of_all, 1.9);
  cells.resize(1100, {3, 1});
  EXPECT_GT(MeanSlowness(cells, 6).of_bulk, 1.9);
}

TEST(Advice, RanksMethodsAndStaysClearOfMixing) {
  const Workspace space;
  space.run(
      "tetwave advise $SOURCE/prm/advise.prm --set Methods=ML1,ML2n15,ML3n32 --set "
      "Material/Model=acoustic --set Tolerance/Eigenvector= --set 'Tolerance/Phase error=0.5'");
  const Json advice = space.json("output/advice.json");
  EXPECT_TRUE(is_close(advice["dispersion_tolerance"], 0.5 / (2 * pi * 8), 1e-12));
  ASSERT_EQ(advice["methods"].size(), 3U);
  for (const Json &entry : advice["methods"]) {
    EXPECT_LE(entry["e_disp"], advice["dispersion_tolerance"]);
    EXPECT_LT(entry["e_vec"], 0.1);
    EXPECT_GE(entry["seconds"], advice["methods"][0]["seconds"]);
    EXPECT_EQ(entry["limited_by"], entry["method"] == "ML3n32" ? "mode mixing" : "dispersion");
  }
}

TEST(Advice, AgreesWithItselfOnTheMeshThatItAskedFor) {
  const Workspace space;
  space.write("a.prm", "set Methods = ML2n15\nsubsection Problem\nset Highest frequency = 2\nset "
                       "Domain size = 1\nend\n");
  space.run("tetwave advise a.prm");
  const Json plan = space.json("output/advice.json")["methods"][0];
  space.run(fmt::format("gmsh -3 $SOURCE/prm/cube.geo -setnumber size {} -o a.msh; tetwave advise "
                        "a.prm --set Mesh/File=a.msh",
                        plan["element_size"].get<double>()));
  const Json found = space.json("output/advice.json")["methods"][0];
  EXPECT_TRUE(is_close(found["frequency"], 2, 0.1));
  EXPECT_TRUE(is_close(found["unknowns"], plan["unknowns"], 0.25));
  EXPECT_TRUE(is_close(0.9 * found["stable_dt"].get<double>(), plan["dt"], 0.3));
}

TEST(Advice, FindsTheSlowLayerAndTheSolversStep) {
  const Layers space;
  space.write("a.prm", "subsection Mesh\nset File = layers.msh\nend\nsubsection Material\nset P "
                       "wave speed = 7: 3, sand: 1\nend\n");
  space.run("tetwave advise a.prm; tetwave simulate a.prm --set 'Time/End time=0.01' --output run");
  const Json entry = space.json("output/advice.json")["methods"][0];
  EXPECT_TRUE(contains(entry["limiting_tag"], "sand"));
  EXPECT_GT(entry["frequency_cells"][0]["centre"][2], 0.5);
  EXPECT_LT(entry["step_cells"][0]["centre"][2], 0.5);
  EXPECT_EQ(entry["stable_dt"], space.json("run/summary.json")["stable_dt"]);
  EXPECT_TRUE(contains(contents(space / "output/cells_1.vtu"), "Name=\"frequency\""));
}

} // namespace
} // namespace tetwave::test
