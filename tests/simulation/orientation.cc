// Turned materials, mirrors and periodic sides: each has a twin that must give the same traces.

#include <support/checks.h>
#include <support/simulations.h>

#include <space/partition.h>

namespace tetwave::test {
namespace {

using namespace internal;

TEST(Orientation, ATurnedMediumGivesTheTurnedTraces) {
  start_mpi();
  const auto about = [](const Vec3 &axis, double degrees) -> Mat3 {
    return Eigen::AngleAxisd(pi / 180 * degrees, axis).matrix();
  };
  const Mat3 turn =
      about(Vec3::UnitZ(), 110) * about(Vec3::UnitY(), 35) * about(Vec3::UnitZ(), -20);
  const Material<3> crystal = Material<3>::anisotropic(1, {{{4, 1, 1.2, 0, 0, 0.2},
                                                            {1, 5, 0.9, 0, 0, 0},
                                                            {1.2, 0.9, 3, 0, 0, 0},
                                                            {0, 0, 0, 1, 0, 0},
                                                            {0, 0, 0, 0, 1.3, 0},
                                                            {0.2, 0, 0, 0, 0, 1.6}}});
  std::array<std::vector<double>, 2> traces;
  for (const bool is_turned : {false, true}) {
    const Mat3 own = is_turned ? turn : Mat3::Identity();
    const auto make = [&] {
      TetMesh mesh = make_box(Vec3::Constant(-0.5), Vec3::Constant(0.5), {3, 3, 3});
      for (Vec3 &x : mesh.vertices)
        x = own * x;
      return mesh;
    };
    SimulationSetup<3> setup = plain_setup("ML2n15", true, 2);
    setup.materials = {MaterialRegion<3>(is_turned ? crystal.turned(35, 110, -20) : crystal)
                           .set_quality(Quality{40, 15})};
    setup.boundaries = {Boundary::neumann,
                        {{"x min", Boundary::symmetry},
                         {"y min", Boundary::symmetry},
                         {"z max", Boundary::impedance}}};
    setup.boundaries.impedances = {{"", {3, 0.5}}};
    setup.sources = {{to_coordinates(own * Vec3(0.1, -0.2, 0.15)),
                      to_coordinates(own * Vec3(1, 2, -1)),
                      {},
                      Wavelet::ricker(1.5, 0.8)}};
    setup.receivers = {{"", to_coordinates(own * Vec3(-0.3, 0.2, 0.33))}};
    setup.time.step = 0.005;
    traces[is_turned ? 1 : 0] = run_traces(Mesh(distribute_mesh(make, {}, MPI_COMM_WORLD)), setup);
  }
  Eigen::Map<Eigen::Matrix3Xd> plain(traces[0].data(), 3, length(traces[0]) / 3);
  plain = (turn * plain).eval();
  EXPECT_LT(relative_difference(traces[1], traces[0]), 1e-6);
}

constexpr const char *shale = R"(set Dimension = 2
set Method = ML4n18
subsection Mesh
  set Box = -1, -1; 1, 0
  set Cell size = 0.1
end
subsection Material
  set Model = vti
  set P wave speed = 2
  set S wave speed = 1
  set Thomsen epsilon = 0.2
  set Thomsen delta = 0.1
  set Tilt = 40 * x
  set Qs = 20
end
subsection Source
  set Position = 0, -0.43
  set Frequency = 1
end
subsection Receivers
  set Positions = 0.6, -0.2
  set Sampling interval = 0.05
end
subsection Time
  set End time = 3
  set Order = 4
end
subsection Output
  set Frames = 0
end
)";

class Shale : public Workspace {
public:
  Shale() { write("in.prm", shale); }
  std::vector<double> traces(const std::string &changes = "") const {
    run("tetwave simulate in.prm " + changes);
    return saved_traces(*this);
  }
};

TEST(Orientation, HalfAModelAndAMirrorAreTheWhole) {
  const Shale space;
  const std::vector<double> whole = space.traces();
  EXPECT_LT(relative_difference(space.traces("--set 'Mesh/Box=0,-1;1,0' --set 'Boundary/Symmetry=x "
                                             "min' --set Source/Amplitude=0.5"),
                                whole),
            2e-3);
  EXPECT_GT(relative_difference(space.traces("--set Material/Tilt=-40*x"), whole), 0.1);
  EXPECT_TRUE(space.refuses("tetwave simulate in.prm --set Material/Azimuth=10", "Azimuth"));
  EXPECT_TRUE(
      space.refuses("tetwave simulate in.prm --set 'Boundary/Impedance=x min'", "Wall impedance"));
}

TEST(Orientation, AGridOfTiltsGoesTheShortWayRound) {
  const Shale space;
  space.write("grid.py",
              "import netCDF4\nf = netCDF4.Dataset('tilt.nc', 'w')\n"
              "for name, values in (('x', [-1, 1]), ('y', [-1, 0])):\n"
              "  f.createDimension(name, 2); f.createVariable(name, 'd', name)[:] = values\n"
              "f.createVariable('tilt', 'd', ('y', 'x'))[:] = [[320, 40]] * 2\nf.close()\n");
  space.run("/usr/bin/python3 grid.py");
  EXPECT_LT(
      relative_difference(
          space.traces(
              "--set Material/Tilt=file --set Material/File=tilt.nc --set Material/Density=1"),
          space.traces()),
      1e-8);
}

TEST(Orientation, QkappaIsAnotherWayToGiveQp) {
  const Shale space;
  // A third of the P modulus is from shear.
  EXPECT_LT(relative_difference(space.traces("--set Material/Qkappa=80"),
                                space.traces("--set Material/Qp=40")),
            1e-8);
  EXPECT_TRUE(space.refuses("tetwave simulate in.prm --set Material/Qkappa=80 --set Material/Qp=40",
                            "Qkappa"));
}

TEST(Orientation, APeriodicModelMayBeShifted) {
  const Shale space;
  const auto shifted = [&](double shift) {
    return space.traces(
        fmt::format("--set Mesh/Periodic=x --set 'Mesh/Interfaces=-0.6 + 0.05 * sin(pi * (x - "
                    "{0}))' --set 'Material/Density=1: 2, 2: 1' --set Material/Tilt=10 --set "
                    "Source/Position={0},-0.3 --set Receivers/Positions={1},-0.2",
                    shift, std::remainder(shift + 0.6, 2)));
  };
  EXPECT_LT(relative_difference(shifted(0.7), shifted(0)), 0.01);
  EXPECT_TRUE(
      space.refuses("tetwave simulate in.prm --set Mesh/Periodic=x --set Mesh/Interfaces=x/10-0.5",
                    "same heights"));
}

TEST(Orientation, AMeshFileMayBePeriodicAndInMillimetres) {
  const Shale space;
  const std::string square = "SetFactory(\"OpenCASCADE\");\nRectangle(1) = {-1000, -1000, 0, 2000, "
                             "1000};\nMeshSize{1:4} = 150;\nMeshSize{1} = 100;\n";
  space.write("odd.geo", square);
  space.write("even.geo", square + "Periodic Curve{2} = {4} Translate{2000, 0, 0};\n");
  space.run("gmsh -2 odd.geo && gmsh -2 even.geo");
  const std::string periodic = "--set Mesh/Periodic=x --set Material/Tilt=10 ";
  EXPECT_LT(relative_difference(
                space.traces(periodic + "--set Mesh/File=even.msh --set Mesh/Scale=0.001"),
                space.traces(periodic)),
            5e-3);
  EXPECT_TRUE(space.refuses("tetwave simulate in.prm --set Mesh/File=odd.msh " + periodic,
                            "no match on the opposite side"));
}

} // namespace
} // namespace tetwave::test
