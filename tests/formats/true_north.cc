// Maps whose north is not the true one, and the geometry in the headers of traces.

#include <support/media.h>

#include <base/bytes.h>
#include <formats/binary.h>
#include <tetwave/formats.h>

namespace tetwave::test {
namespace {

using namespace internal;

TEST(TrueNorth, IsTheWayToAPointOfHigherLatitude) {
  for (const auto &[crs, latitude, longitude] :
       {std::tuple{"EPSG:3031", -75.0, 90.0},
        {"EPSG:3035", 64.0, -20.0},
        {"EPSG:32611", 60.0, -119.9},
        {"EPSG:32611+5703", 34.0, -115.0},
        {"+proj=utm +zone=11 +ellps=WGS84 +towgs84=0,0,0 +type=crs", 34.0, -118.0}})
    for (const Axes axes : {Axes::east_north_up, Axes::north_east_down}) {
      const Geography map(axes, crs);
      const Coordinates<3> here = map.place(latitude, longitude);
      const Vec3 north =
          (to_vec3(map.place(latitude + 1e-4, longitude)) - to_vec3(here)).normalized();
      EXPECT_LT((to_vec3(map.turn(Coordinates<3>{0, 1, 0}, here)) - north).norm(), 1e-4) << crs;
      EXPECT_EQ(map.with_grid_north().convergence(here), 0);
    }
  const Geography mercator(Axes::east_north_up, "EPSG:3857");
  EXPECT_EQ(kinds_of(mercator.check_scale(mercator.place(60, 10))), "map-scale ");
}

/// A box about 75 S, 90 E on a map on which true north there is +x.
class AtThePole : public testing::Test, protected Workspace {
protected:
  AtThePole() {
    write("a.prm",
          "set Method = ML1\nsubsection Mesh\nset Box = 1636000,-3000,-3000; 1642000,3000,0\n"
          "set Subdivisions = 4\nend\nsubsection Coordinates\nset Axes = enu\nset CRS = EPSG:3031\n"
          "end\nsubsection Material\nset Model = elastic\nset Density = 2000\n"
          "set P wave speed = 3000\nset S wave speed = 1500\nend\n"
          "subsection Receivers\nset Positions = 1640000,1000,-200\nset Sampling interval = 0.02\n"
          "end\nsubsection Time\nset End time = 4\nend\nsubsection Output\nset Frames = 0\nend\n");
  }

  static std::string fault(double strike, double start) {
    return fmt::format(
        "2.0\nPOINTS 1\n90 -75 1.5 {} 60 1e10 {} 0.1 -1 -1\n30 100 3 0 0 0 0\n0 1000 0\n", strike,
        start);
  }

  std::vector<double> traces(const std::string &keys) {
    run("tetwave simulate a.prm " + keys);
    return saved_traces(*this);
  }
};

TEST_F(AtThePole, StrikesAreTurnedToTheMap) {
  const std::string keys = "--set Source/Position=1639000,0,-1500 --set Source/Dip=60 "
                           "--set Source/Rake=30 --set Source/Moment=1e15 --set Source/Strike=";
  const std::vector<double> by_map = traces(keys + "110 --set Coordinates/North=grid");
  EXPECT_LT(relative_difference(traces(keys + "20"), by_map), 1e-5);
  write("a.srf", fault(20, 0));
  write("b.srf", fault(110, 0));
  const std::vector<double> of_file =
      traces("--set Source/File=b.srf --set Coordinates/North=grid");
  EXPECT_LT(relative_difference(traces("--set Source/File=a.srf"), of_file), 1e-5);
}

TEST_F(AtThePole, TwoFilesShareOneClock) {
  write("a.srf", fault(20, 0));
  write("b.srf", fault(70, 1));
  write("both.srf", fault(20, 0) + fault(70, 1).substr(4));
  const std::vector<double> of_one = traces("--set Source/File=both.srf --set Source/Smoothing=1");
  EXPECT_LT(relative_difference(traces("--set Source/File=a.srf --set Source/Smoothing=1 --set "
                                       "'Source 2/File=b.srf' --set 'Source 2/Smoothing=1'"),
                                of_one),
            1e-9);
}

TEST_F(AtThePole, HeadersHaveDepthsAndTrueAzimuths) {
  traces("--set Source/Position=1639000,0,-1500 --set 'Output/Trace formats=csv, sac'");
  const std::vector<float> sac = from_bytes<float>(contents(*this / "output/sac/R1_y.sac"));
  // The places of stdp, evdp, az, baz and cmpaz.
  for (const auto &[place, value] :
       {std::pair{34, 200.0}, {38, 1.5}, {51, 315.0}, {52, 135.0}, {57, 270.0}})
    EXPECT_NEAR(sac[place], value, 0.1) << place;
  traces("--set 'Source/Surface=z max' --set 'Source/Profile=exp(-((x-1637500)^2+(y-1000)^2)/1e5)' "
         "--set 'Output/Trace formats=csv, segy' --set Receivers/Quantity=rotation");
  const std::string segy = contents(*this / "output/traces.sgy");
  EXPECT_NEAR((NumberType{NumberType::whole, 4, true}.at(&segy[3636])), 2500,
              15); // the offset; the faces are 1500 wide
  EXPECT_EQ((NumberType{NumberType::whole, 2, true}.at(&segy[3628])), -1);
}

TEST_F(AtThePole, SpecfemsFilesMayHaveElevations) {
  write("STATIONS", "ONE XX 1000 1640000 0 -200\n");
  const std::string source = "--set Source/Position=1639000,0,-1500 ";
  const std::vector<double> expected = traces(source);
  EXPECT_EQ(traces(source + "--set Receivers/Positions= --set Receivers/File=STATIONS "
                            "--set 'Coordinates/SPECFEM z=true'"),
            expected);
}

// Aki and Richards, chapter 3: slip s on a plane with the normal n has the moment C_ijkl n_k s_l.
TEST(TrueNorth, AFaultsMomentIsThatOfTheAnisotropicSolid) {
  const Workspace space;
  start_mpi();
  space.write("a.srf",
              "2.0\nPOINTS 1\n-117 0 0.9 0 90 1e10 1.9 0.1 -1 -1\n0 100 3 0 0 0 0\n0 1000 0\n");
  const Material<3> shale = Material<3>::vti(2500, 4000, 2000, 0.2, 0.1, 0.2);
  Remarks remarks;
  const Source<3> source =
      read_sources(space / "a.srf", Mesh::box({4e5, -1e4, -1e4}, {6e5, 1e4, 0}, {1, 1, 1}), {shale},
                   Geography(Axes::east_north_up, "EPSG:32611"), {}, remarks)
          .sources[0];
  EXPECT_TRUE(
      is_close(source.moment[0][1] * source.wavelet(100), 1e6 * shale.stiffness(0, 1, 0, 1), 1e-9));
}

} // namespace
} // namespace tetwave::test
