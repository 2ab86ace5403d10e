#include <support/simulations.h>

#include <mesh/gmsh_reader.h>
#include <mesh/improve.h>
#include <mesh/lattice.h>

#include <numeric>
#include <random>

namespace tetwave::test {
namespace {

using namespace internal;

/// The volume of each region of cells, and the area of each of faces. Every boundary face must have
/// a tag.
std::map<std::string, double> measures(const TetMesh &mesh) {
  std::map<std::string, double> sums;
  const std::vector<std::uint32_t> other_side = mesh.pair_faces();
  for (std::uint32_t side = 0; side < other_side.size(); ++side) {
    const Simplex cell = mesh.cell(side / 4);
    EXPECT_GT(cell.signed_volume(), 0);
    sums[fmt::format("volume {}", mesh.cell_regions[side / 4])] += cell.volume() / 4;
    const auto tagged = mesh.tagged_faces.find(mesh.face(side / 4, side % 4));
    if (tagged != mesh.tagged_faces.end())
      sums[fmt::format("area {}", tagged->second)] += cell.area_vector(side % 4).norm();
    else if (other_side[side] == side)
      sums["untagged"] += cell.area_vector(side % 4).norm();
  }
  return sums;
}

TEST(Lattice, FillsRandomLayeredBoxesWithoutGapsAtTheSizesAskedFor) {
  std::mt19937 random(1);
  const auto between = [&](double low, double high) {
    return low + (high - low) * std::abs(noise(random()));
  };
  for (unsigned trial = 0; trial < 20; ++trial) {
    LayeredBox<3> box{{-1, 0, 2}, {between(0, 2), between(1, 2), 4}};
    std::vector<double> levels{2};
    for (unsigned k = 0; k < trial % 4; ++k) {
      levels.push_back(levels.back() + between(0.05, 0.6));
      box.interfaces.insert(box.interfaces.begin(), LayeredBox<3>::flat(levels.back()));
    }
    levels.push_back(4);
    const Vec3 spot(between(-1, 0), between(0, 1), between(2, 4));
    const std::array of_layers{between(0.08, 0.4), between(0.08, 0.4), between(0.08, 0.4),
                               between(0.08, 0.4)};
    const CellSizes<3> sizes{[&](const Coordinates<3> &x, unsigned tag) {
                               return std::min(of_layers[tag - 1],
                                               0.01 + (to_vec3(x) - spot).norm() / 2);
                             },
                             {to_coordinates(spot)}};
    const TetMesh mesh = make_lattice(internal::Layers(box), sizes);

    std::map<std::string, double> sums = measures(mesh);
    const Vec3 extent = to_vec3(box.upper) - to_vec3(box.lower);
    EXPECT_EQ(sums.count("untagged"), 0U) << trial;
    for (unsigned side = 0; side < 6; ++side)
      EXPECT_TRUE(
          is_close(sums[fmt::format("area {}", side)], extent.prod() / extent[side / 2], 1e-10));
    for (unsigned layer = 0; layer + 1 < levels.size(); ++layer)
      EXPECT_TRUE(is_close(sums[fmt::format("volume {}", layer)],
                           extent[0] * extent[1] * (levels[layer + 1] - levels[layer]), 1e-10));
    for (std::size_t c = 0; c < mesh.cells.size(); ++c)
      ASSERT_LT(std::cbrt(mesh.cell(c).volume()),
                1.3 * sizes.at(to_coordinates(mesh.cell(c).centre()), mesh.cell_regions[c] + 1))
          << trial;
  }
}

TEST(Lattice, FollowsCurvedSurfaces) {
  const auto hill = [](const Coordinates<2> &x) {
    return 1 + 0.15 * std::sin(3 * x[0]) * std::cos(2 * x[1]);
  };
  const auto slope = [](const Coordinates<2> &x) { return 0.4 + 0.1 * x[0]; };
  const internal::Layers layers(LayeredBox<3>{{0, 0, 0}, {2, 2, 1}, {slope}, hill});
  const double under_hill = 4 + 0.15 * (1 - std::cos(6.0)) / 3 * std::sin(4.0) / 2;
  for (const TetMesh &mesh :
       {make_lattice(layers, {[](const Coordinates<3> &, unsigned) { return 0.1; }, {}, 0.02}),
        make_bricks(layers, {20, 20, 5})}) {
    std::map<std::string, double> sums = measures(mesh);
    EXPECT_EQ(sums.count("untagged"), 0U);
    EXPECT_TRUE(is_close(sums["volume 0"], 2, 1e-10));
    EXPECT_TRUE(is_close(sums["volume 1"], under_hill - 2, 1e-4));
    for (const auto &[face, region] : mesh.tagged_faces) {
      const Vec3 centre =
          (mesh.vertices[face[0]] + mesh.vertices[face[1]] + mesh.vertices[face[2]]) / 3;
      ASSERT_LT(region == 5 ? std::abs(centre[2] - hill({centre[0], centre[1]})) : 0, 0.004);
    }
  }
}

TEST(Lattice, KeepsMostOfTheEndlessLatticesStepAtItsSides) {
  start_mpi();
  const Mesh mesh = Mesh::lattice({{0, 0, 0}, {1, 1, 1}},
                                  {[](const Coordinates<3> &, unsigned) { return 0.075; }});
  ASSERT_EQ(mesh.n_cells(), 12U * 6 * 6 * 6);
  SimulationSetup<3> setup = plain_setup("ML3n32", false, 1);
  setup.time.order = 2;
  constexpr double endless = 0.184;
  EXPECT_GT(Simulation<3>(mesh, setup).stable_step() * std::cbrt(mesh.n_cells()), 0.83 * endless);
}

TEST(Lattice, RefusesWhatItCannotMesh) {
  const auto lattice = [](const LayeredBox<3> &box, double size) {
    return [=] {
      make_lattice(internal::Layers(box), {[=](const Coordinates<3> &, unsigned) { return size; }});
    };
  };
  const auto ramp = [](const Coordinates<2> &x) { return 0.2 + 0.6 * x[0]; };
  const auto flat = LayeredBox<3>::flat;
  EXPECT_TRUE(
      refuses(lattice({{0, 0, 0}, {1, 1, 1}, {flat(1.5)}}, 0.1), "layer 2 has no thickness"));

  EXPECT_TRUE(
      refuses(lattice({{0, 0, 0}, {1, 1, 1}, {ramp}, {}, {true, false, false}}, 0.1), "Periodic"));
  EXPECT_TRUE(refuses(lattice({{0, 0, 0}, {1, 1, 1}}, 1e-5), "more than the limit"));
  for (const double size : {0.0, -1.0, std::nan("")})
    EXPECT_TRUE(refuses(lattice({{0, 0, 0}, {1, 1, 1}}, size), "must be positive"));
}

TEST(Improve, KeepsEveryVolumeAndSurface) {
  const Workspace space;
  space.run("gmsh -3 $SOURCE/tests/data/layers.geo -o 0.msh && gmsh -3 $SOURCE/prm/thin-plate.geo "
            "-setnumber size 0.15 -o 1.msh");
  space.write("ball.geo",
              "SetFactory(\"OpenCASCADE\"); Sphere(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.3;\n");
  space.run("gmsh -3 ball.geo -o 2.msh");
  for (const char *name : {"0.msh", "1.msh", "2.msh"})
    for (const bool slides : {false, true}) {
      const TetMesh before = read_gmsh(space / name);
      TetMesh after = before;
      improve(after, slides);
      EXPECT_NE(after.vertices, before.vertices);
      std::map<std::string, double> sums = measures(after);
      EXPECT_EQ(sums.size(), measures(before).size());
      for (const auto &[key, value] : measures(before))
        EXPECT_TRUE(is_close(sums[key], value, 1e-11)) << name << ' ' << key;
      for (const auto &entry : before.tagged_faces)
        EXPECT_TRUE(slides || after.vertices[entry.first[0]] == before.vertices[entry.first[0]]);
    }
}

TEST(Improve, NearlyDoublesTheStepOnGmshsOutput) {
  start_mpi();
  const Workspace space;
  space.run("gmsh -3 $SOURCE/prm/cube.geo -setnumber size 0.08 -o cube.msh");
  const auto step = [&](CellShapes shapes) {
    return Simulation<3>(Mesh::from_gmsh(space / "cube.msh", shapes),
                         plain_setup("ML3n32", false, 1))
        .stable_step();
  };
  EXPECT_GT(step(CellShapes::improved) / step(CellShapes::as_given), 1.75);
}

} // namespace
} // namespace tetwave::test
