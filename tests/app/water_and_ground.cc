// Where water, ground and anisotropy meet.

#include <support/simulations.h>

namespace tetwave::test {
namespace {

using namespace internal;

/// Water above z = 0 in a small box, and rock below.
class WaterAndGround : public testing::Test, protected Workspace {
protected:
  WaterAndGround() {
    write(
        "plain.prm",
        "set Method = ML2n15\nsubsection Mesh\nset Box = 0,0,-600; 400,400,400\n"
        "set Interfaces = 0\nset Subdivisions = 2,2,5\nend\n"
        "subsection Coordinates\nset Axes = enu\nend\n"
        "subsection Source\nset Type = pressure\nset Position = 150,170,230\nend\n"
        "subsection Receivers\nset Positions = 300,250,-250\nset Sampling interval = 0.02\nend\n"
        "subsection Time\nset End time = 2.5\nset Step = 0.004\nset Order = 4\nend\n"
        "subsection Output\nset Frames = 0\nend\nsubsection Material\nset Model = elastic\nend\n");
    write("a.prm", "include plain.prm\nsubsection Material\nset Density = 1: 2500, 2: 1000\n"
                   "set P wave speed = 1: 3000, 2: 1500\nset S wave speed = 1: 1600, 2: 0\nend\n");
  }

  std::vector<double> traces(const std::string &file, const std::vector<std::string> &keys = {}) {
    run(fmt::format("tetwave simulate {}{}{}{}", file, keys.empty() ? "" : " --set '",
                    fmt::join(keys, "' --set '"), keys.empty() ? "" : "'"));
    return saved_traces(*this);
  }

  static std::vector<double> column(const std::vector<double> &all, std::size_t k, std::size_t n) {
    std::vector<double> own;
    for (; k < all.size(); k += n)
      own.push_back(all[k]);
    return own;
  }

  bool warns(const std::string &kind) const {
    return contains(json("output/summary.json")["warnings"].dump(), kind);
  }
};

TEST_F(WaterAndGround, AFloorThatEndsOnAbsorbingFacesIsReciprocal) {
  std::vector<double> in_rock = column(
      traces("a.prm", {"Boundary/Default=absorbing", "Receivers/Quantity=acceleration"}), 2, 3);
  std::transform(in_rock.begin(), in_rock.end(), in_rock.begin(), std::negate<>());
  const std::vector<double> in_water = traces(
      "a.prm", {"Boundary/Default=absorbing", "Receivers/Quantity=pressure", "Source/Type=force",
                "Source/Position=300,250,-250", "Receivers/Positions=150,170,230"});
  EXPECT_LT(relative_difference(in_water, in_rock), 1e-4);
}

TEST_F(WaterAndGround, ThePressureOnTheFloorIsTheWaters) {
  const std::vector<double> both = traces(
      "a.prm", {"Receivers/Quantity=pressure", "Receivers/Positions=300,250,0; 300,250,0.01"});
  EXPECT_LT(relative_difference(column(both, 0, 2), column(both, 1, 2)), 1e-3);
}

TEST_F(WaterAndGround, PointsOnAGivenSurfaceStayInTheirLayer) {
  std::string floor = "x,y,z\n";
  for (int k = 0; k < 25; ++k) // the mesh has only every other point
    floor += fmt::format("{},{},{}\n", k / 5 * 100, k % 5 * 100, k == 6 ? 20 : 0);
  write("floor.csv", floor);
  const std::vector<double> both = traces(
      "a.prm", {"Mesh/Interfaces=floor.csv", "Receivers/Positions=100,100,20; 100,100,-0.01"});
  EXPECT_LT(relative_difference(column(both, 0, 6), column(both, 3, 6)), 1e-3);
  EXPECT_TRUE(contains(json("output/summary.json")["notes"].dump(), "moved along z"));
}

TEST_F(WaterAndGround, AGridsWaterAndAirDoNotBleedIntoTheRock) {
  // Expressions, so that both take the kernel of materials that vary.
  const std::vector<double> by_tag = traces("a.prm", {"Material/Density=1: 2500+0*x, 2: 1000+0*x"});
  for (const int first : {-600, -650}) {
    std::string grid =
        fmt::format("0 0 {} 400 400 {}\n400 400 100\n2 2 12\n0 0 0 0 0 0\n", first, first + 1100);
    for (int k = 0; k < 48; ++k) {
      const int z = first + k / 4 * 100;
      grid += fmt::format("{} {} {} {}\n", k % 2 * 400, k / 2 % 2 * 400, z,
                          z > 400 ? "340 0 1.2"
                          : z > 0 ? "1500 0 1000"
                                  : "3000 1600 2500");
    }
    write("model.xyz", grid);
    EXPECT_LT(relative_difference(traces("plain.prm", {"Material/File=model.xyz"}), by_tag), 1e-9);
  }
}

TEST_F(WaterAndGround, AStiffnessWithoutShearIsAFluid) {
  const std::vector<double> expected = traces("a.prm");
  const std::vector<std::string> keys{
      "Material/Model=anisotropic", "Material/Density=1: 2500, 2: 1000",
      fmt::format(
          "Material/Stiffness=1: {0},{1},{1},0,0,0,{0},{1},0,0,0,{0},0,0,0,{2},0,0,{2},0,{2}, "
          "2: {3},{3},{3},0,0,0,{3},{3},0,0,0,{3},0,0,0,0,0,0,0,0,0",
          2.25e10, 0.97e10, 0.64e10, 2.25e9)};
  EXPECT_LT(relative_difference(traces("plain.prm", keys), expected), 1e-9);
  EXPECT_TRUE(refuses("tetwave simulate a.prm --set 'Material/S wave speed=1: 1600, 2: 1400'",
                      "in the cells with tag 2"));
}

// An explosion is three dipoles of force, which need no modulus.
TEST_F(WaterAndGround, AnExplosionInLossyWaterEqualsItsForces) {
  write("lossy.prm", "set Method = ML4n65\nsubsection Mesh\nset Subdivisions = 5\nend\n"
                     "subsection Material\nset Model = elastic\nset S wave speed = 0\nset Qp = 8\n"
                     "end\nsubsection Receivers\nset Positions = -0.8,0.7,-0.75\n"
                     "set Quantity = pressure\nset Sampling interval = 0.1\nend\n"
                     "subsection Time\nset End time = 7\nset Order = 2\nend\n");
  std::string forces = "include lossy.prm\n";
  for (int k = 0; k < 6; ++k) {
    const Vec3 way = (k < 3 ? 1 : -1) * Vec3::Unit(k % 3);
    forces += fmt::format(
        "subsection Source {}\nset Position = {}\nset Direction = {}\nset Frequency = 0.3\nend\n",
        k, fmt::join(to_coordinates(Vec3(0.7, -0.3, 0.5) + 0.005 * way), ","),
        fmt::join(to_coordinates(100 * way), ","));
  }
  write("forces.prm", forces);
  const std::vector<double> expected = traces("forces.prm");
  EXPECT_LT(relative_difference(
                traces("lossy.prm", {"Source/Position=0.7,-0.3,0.5", "Source/Type=moment tensor",
                                     "Source/Frequency=0.3"}),
                expected),
            0.01);
}

TEST_F(WaterAndGround, AFibresLengthsAreAlongTheSlope) {
  write("top.csv", "x,y,z\n0,0,400\n400,0,700\n0,400,400\n400,400,700\n");
  std::vector<std::string> keys{
      "Mesh/Topography=top.csv",   "Material/S wave speed=900",
      "Source/Type=force",         "Receivers/Positions=",
      "Receivers/Gauge length=50", "Receivers/Fibre=20,200,410; 380,200,680"};
  const std::vector<double> by_z = traces("a.prm", keys);
  keys.insert(keys.end(), {"Receivers/Fibre=20,200,5; 380,200,5", "Receivers/Vertical=depth"});
  EXPECT_LT(relative_difference(traces("a.prm", keys), by_z), 1e-6);
}

TEST_F(WaterAndGround, WhatMayMisleadIsWarnedOf) {
  traces("a.prm", {"Material/Qp=50", "Material/Qs=30"});
  EXPECT_FALSE(warns("doubtful-default"));
  traces("a.prm", {"Material/Qp=50", "Material/Qs=30", "Source 2/Position=90,80,-300",
                   "Source 2/Frequency=2"});
  EXPECT_TRUE(warns("Material/Reference frequency"));
  traces("a.prm", {"Source/Position=", "Source/Surface=z max", "Boundary/Free surface=z max",
                   "Receivers/Positions=100,100,399"});
  EXPECT_TRUE(warns("loaded face"));
  traces("plain.prm", {"Material/Model=acoustic", "Initial conditions/Velocity=sin(z/100)",
                       "Receivers/Quantity=velocity"});
  EXPECT_TRUE(warns("initial-motion"));
}

TEST_F(WaterAndGround, AdviceTakesFluids) {
  run("cp $SOURCE/tests/data/layers.geo . && gmsh -3 layers.geo");
  write("sea.prm", "subsection Mesh\nset File = layers.msh\nend\nsubsection Material\n"
                   "set Model = elastic\nset S wave speed = sand: 0, default: 0.5\nend\n");
  run("tetwave advise sea.prm --set Methods=ML2n15; tetwave simulate sea.prm --set Method=ML2n15");
  EXPECT_TRUE(is_close(json("output/advice.json")["methods"][0]["stable_dt"],
                       json("output/summary.json")["stable_dt"], 1e-3));
}

} // namespace
} // namespace tetwave::test
