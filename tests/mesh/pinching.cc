// Layers that pinch out.

#include <support/checks.h>
#include <support/simulations.h>

#include <mesh/improve.h>
#include <mesh/lattice.h>

namespace tetwave::test {
namespace {

using namespace internal;

/// A basin in rolling ground, or a lens, or a wedge that ends on a flat interface.
AnyBox pinching_box(unsigned seed, unsigned dim) {
  const auto drawn = [&](unsigned k) { return noise(10 * seed + k); };
  const Eigen::Vector2d centre(0.15 * drawn(0), dim == 3 ? 0.15 * drawn(1) : 0);
  const auto bowl = [centre, radius = 0.6 + 0.15 * drawn(2),
                     depth = 0.3 + 0.1 * drawn(3)](const Coordinates<2> &x) {
    return depth * (1 - (Eigen::Vector2d(x.data()) - centre).squaredNorm() / (radius * radius));
  };
  AnyBox box({{-1, -1, dim == 3 ? -1.0 : 0}, {1, dim == 3 ? 1.0 : 0, 0}}, dim);
  if (seed % 3 == 0) {
    box.topography = [phase = drawn(4)](const Coordinates<2> &x) {
      return 0.05 * std::sin(3 * x[0] + 2 * x[1] + phase);
    };
    box.interfaces = {[=](const Coordinates<2> &x) { return -bowl(x); }};
  } else if (seed % 3 == 1) {
    box.interfaces = {[=](const Coordinates<2> &x) { return -0.5 - 0.6 * bowl(x); },
                      [=](const Coordinates<2> &x) { return -0.5 + 0.6 * std::max(bowl(x), 0.0); }};
  } else {
    box.interfaces = {AnyBox::flat(-0.7), [slope = 0.4 + 0.1 * drawn(4)](const Coordinates<2> &x) {
                        return -0.6 + slope * (x[0] + 0.3 * x[1]);
                      }};
  }
  return box;
}

double shortest_step(const TetMesh &mesh) {
  double stiffest = 0;
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
    stiffest = std::max(stiffest, upright_stiffness(mesh.cell(c)));
  return 1 / std::sqrt(stiffest);
}

TEST(PinchOuts, GetGoodCellsThatFillEachLayer) {
  for (unsigned seed = 0; seed < 24; ++seed) {
    const unsigned dim = seed < 9 ? 3 : 2;
    const AnyBox box = pinching_box(seed, dim);
    const internal::Layers layers(box);
    const CellSizes<3> sizes{
        [&](const Coordinates<3> &, unsigned) { return dim == 3 ? 0.06 : 0.04; }};
    const TetMesh mesh = make_lattice(layers, sizes);
    std::vector<double> volumes(layers.size());
    for (std::size_t c = 0; c < mesh.cells.size(); ++c)
      volumes[mesh.cell_regions[c]] += mesh.cell(c).signed_volume();
    for (unsigned layer = 0; layer < layers.size(); ++layer)
      EXPECT_TRUE(is_close(volumes[layer], layers.base() * layers.mean_thicknesses[layer], 0.06))
          << seed;
    // No face inside is left without a neighbour, so the sides close the box.
    std::vector<Vec3> areas(6, Vec3::Zero());
    const std::vector<std::uint32_t> other = mesh.pair_faces();
    for (std::uint32_t side = 0; side < other.size(); ++side)
      if (other[side] == side && side % 4 >= first_face(dim))
        areas[mesh.tagged_faces.at(mesh.face(side / 4, side % 4))] +=
            mesh.cell(side / 4).area_vector(side % 4);
    EXPECT_NEAR(areas[2 * dim - 1][dim - 1], layers.base(), 1e-9) << seed;
    EXPECT_NEAR(areas[2 * dim - 2][dim - 1], -layers.base(), 1e-9) << seed;

    AnyBox plain = box;
    plain.interfaces.clear();
    const TetMesh without = make_lattice(internal::Layers(plain), sizes);
    EXPECT_LT(static_cast<double>(mesh.cells.size()) / shortest_step(mesh),
              4 * static_cast<double>(without.cells.size()) / shortest_step(without))
        << seed;
  }
}

constexpr const char *coast = R"(set Dimension = 2
subsection Coordinates
  set Axes = up
end
subsection Mesh
  set Box = -2000, -1500; 2000, 0
  set Topography = 300 * tanh(x / 1500)
  set Sea level = 0
  set Elements per wavelength = 2
end
subsection Material
  set Model = elastic
  set Density = 1: 2500, 2: 1000
  set P wave speed = 1: 3500, 2: 1500
  set S wave speed = 1: 2000, 2: 0
end
subsection Boundary
  set Default = pml
  set Free surface = y max
end
subsection Source
  set Position = -1200, 0
  set Vertical = sea floor
  set Frequency = 1.5
end
subsection Receivers
  set Positions = 900, 0
  set Vertical = sea floor
  set Sampling interval = 0.05
end
subsection Time
  set End time = 4
end
)";

TEST(PinchOuts, ACoastIsReciprocalAndConverges) {
  const Workspace space;
  space.write("in.prm", coast);
  const auto vertical = [&](const std::string &changes) {
    space.run("tetwave simulate in.prm --set Output/Frames=0 " + changes);
    std::vector<double> values;
    for (const std::vector<double> &row : space.csv("output/traces.csv"))
      values.push_back(row[2]);
    return values;
  };
  const std::vector<double> coarse = vertical("--set Output/Peaks=true");
  EXPECT_NEAR(space.csv("output/peak_map.csv").back()[1], -1500, 50);
  EXPECT_LT(relative_difference(
                vertical("--set Source/Position=900,0 --set Receivers/Positions=-1200,0"), coarse),
            1e-3);
  EXPECT_LT(relative_difference(coarse, vertical("--set Mesh/Refinement=2")), 0.03);
  EXPECT_TRUE(space.refuses("tetwave simulate in.prm --set 'Mesh/Sea level=-400'", "no thickness"));
  EXPECT_TRUE(
      space.refuses("tetwave simulate in.prm --set Mesh/Topography=x+y", "Mesh/Topography"));
}

} // namespace
} // namespace tetwave::test
