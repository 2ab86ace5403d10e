#include <support/media.h>

#include <tetwave/formats.h>

#include <random>

namespace tetwave::test {
namespace {

using namespace internal;

Mat3 matrix_of(const std::array<Coordinates<3>, 3> &tensor) {
  return Mat3::NullaryExpr([&](Index a, Index i) { return tensor[a][i]; });
}

/// On a large box with its top at z = 100, and a rigidity of 3e10.
struct Loaded : Catalogue, Remarks {
  Loaded(const std::filesystem::path &file, const std::string &crs = "",
         const WaveletChoice &choice = {}) {
    start_mpi();
    Catalogue::operator=(read_sources(file,
                                      Mesh::box({-1e7, -1e7, -1e5}, {1e7, 1e7, 100}, {1, 1, 1}),
                                      {Material<3>::elastic(3e10 / 9e6, 6000, 3000)},
                                      Geography(Axes::east_north_up, crs), choice, *this));
  }

  double total_moment() const {
    double sum = 0;
    for (const Source<3> &source : sources)
      sum += matrix_of(source.moment).norm() / std::sqrt(2) * std::abs(source.wavelet(1e6));
    return sum;
  }
};

// Aki and Richards, box 4.4, on the axes north, east and down.
TEST(Catalogues, DoubleCouplesAreThoseOfTheBook) {
  std::mt19937 random(14);
  std::uniform_real_distribution<double> angle(0, pi / 2);
  for (unsigned k = 0; k < 20; ++k) {
    const double s = 4 * angle(random);
    const double d = angle(random);
    const double r = 4 * angle(random) - pi;
    using std::cos, std::sin;
    const Mat3 m = matrix_of(
        double_couple(s * 180 / pi, d * 180 / pi, r * 180 / pi, Geography(Axes::north_east_down)));
    EXPECT_NEAR(m(0, 0), -sin(d) * cos(r) * sin(2 * s) - sin(2 * d) * sin(r) * sin(s) * sin(s),
                1e-12);
    EXPECT_NEAR(m(0, 1), sin(d) * cos(r) * cos(2 * s) + sin(2 * d) * sin(r) * sin(2 * s) / 2,
                1e-12);
    EXPECT_NEAR(m(0, 2), -cos(d) * cos(r) * cos(s) - cos(2 * d) * sin(r) * sin(s), 1e-12);
    EXPECT_NEAR(m(1, 2), -cos(d) * cos(r) * sin(s) + cos(2 * d) * sin(r) * cos(s), 1e-12);
    EXPECT_NEAR(m(2, 2), sin(2 * d) * sin(r), 1e-12);
    EXPECT_NEAR(m.trace(), 0, 1e-12);
  }
}

const std::string site =
    "set Method = ML2n15\nsubsection Mesh\nset Box = 499000,-1000,-2000; 501000,1000,0\nset "
    "Subdivisions = 3\nend\n"
    "subsection Material\nset Model = elastic\nset Density = 2000\nset P wave speed = 2000\nset S "
    "wave speed = 1000\nend\n"
    "subsection Coordinates\nset Axes = east north up\nset CRS = epsg:32611\nend\n"
    "subsection Time\nset End time = 4\nend\nsubsection Receivers\nset Sampling interval = 0.03\n";

TEST(Catalogues, GiveTheTracesOfTheSameKeys) {
  const Workspace space;
  space.write("STATIONS", "ONE XX 300 500400 77 20\n");
  space.write("keys.prm", site + "set Positions = 500400,300,-20\nend\nsubsection Source\nset "
                                 "Position = 500000,0,900\nset Vertical = depth\n"
                                 "set Strike = 0\nset Dip = 90\nset Rake = 0\nset Moment = "
                                 "2e15\nset Wavelet = smooth step\n"
                                 "set Frequency = 0.8\nset Delay = 2\nend\n");
  space.run("tetwave simulate keys.prm --output keys");
  space.write("file.prm",
              site + "set File = STATIONS\nend\nsubsection Source\nset File = event\nend\n");
  const std::string cmt = fmt::format(
      " PDEW2015 1 1 9:42 SOMEWHERE\nevent name: a\ntime shift: 2\nhalf duration: {}\nLATITUDE: 0\n"
      "longitude: -117\ndepth: 0,9\nMrr: 0\nMtt: 0\nMpp: 0\nMrt: 0\nMrp: 0\nMtp: -1.d22\n",
      1.628 / (0.8 * pi));
  const std::string srf =
      "2.0\n# a comment\nPOINTS 1\n-117 0 0.9 0 90 1e10 1.9 0.1 -1 -1\n0 100 3 0 0 0 0\n0 1000 0\n";
  for (const auto &[text, keys] : {std::pair{cmt + cmt, ""},
                                   {srf, "--set Source/Smoothing=0.8"},
                                   {srf, "--set Source/Frequency=0.8 --set Source/Delay=2"}}) {
    space.write("event", text);
    space.run(fmt::format("tetwave simulate file.prm {}", keys));
    EXPECT_LT(relative_difference(saved_traces(space), saved_traces(space, "keys")), 1e-4)
        << keys << text;
  }
  space.run("mpirun -n 2 tetwave simulate output/parameters-used.prm --output again");
  EXPECT_LT(relative_difference(saved_traces(space, "again"), saved_traces(space)), 1e-9);
  EXPECT_TRUE(
      contains(contents(space / "output/report.html"), "All moments sum to 2e+15 N m, or Mw 4.13"));
  EXPECT_EQ(contents(space / "output/traces.csv").substr(0, 13), "time,XX.ONE_x");
  for (const auto &[keys, cause] : {std::pair{"Coordinates/CRS=", "Coordinates/CRS"},
                                    {"Coordinates/CRS=EPSG:4326", "projection in metres"},
                                    {"Coordinates/CRS=EPSG:32612", "outside the mesh"},
                                    {"Source/Position=0,0,0", "remove one"},
                                    {"Source/File=STATIONS", "not a CMTSOLUTION"}})
    EXPECT_TRUE(space.refuses(fmt::format("tetwave simulate file.prm --set {}", keys), cause));
}

TEST(Catalogues, AFaultOfManyPointsResumesOnOtherRanks) {
  const Workspace space;
  std::string srf = "1.0\nPOINTS 1200\n";
  for (int k = 0; k < 1200; ++k)
    srf += fmt::format("-117 {} {} 0 90 1e6 {} 0.02\n0 4 4 0 0 1 1\n0 50 150 0\n50\n",
                       1e-4 * (k % 40), 0.5 + 0.0004 * k, 0.03 * (k % 40));
  space.write("a.srf", srf);
  space.write("a.prm", site + "set Positions = 500400,300,0\nend\nsubsection Source\nset File = "
                              "a.srf\nset Smoothing = 2\nend\n"
                              "subsection Time\nset Step = 0.02\nend\nsubsection Output\nset "
                              "Checkpoint interval = 9\nend\n");
  space.run("tetwave simulate a.prm --output whole; tetwave simulate a.prm --set 'Time/End "
            "time=2.4'; mpirun -n 2 tetwave simulate a.prm --resume");
  EXPECT_LT(relative_difference(saved_traces(space), saved_traces(space, "whole")), 1e-9);
  EXPECT_TRUE(space.refuses("tetwave simulate a.prm --resume --set Source/Amplitude=1.01",
                            "another source"));
}

TEST(OutsideCatalogues, HaveTheirMomentsAndPlaces) {
  const std::string folder = std::getenv("TETWAVE_OUTSIDE_FILES") + std::string("/sources/");
  const Loaded iran(folder + "CMTSOLUTION_iran", "EPSG:32640");
  const double angle =
      Geography(Axes::east_north_up, "EPSG:32640").convergence(iran.sources.at(0).position);
  const Mat3 to_map(Eigen::AngleAxisd(angle * pi / 180, Vec3::UnitZ()));
  EXPECT_TRUE(Mat3(to_map.transpose() * matrix_of(iran.sources[0].moment) * to_map)
                  .isApprox(Mat3{{-5.4449e16, -6.4461e18, -1.82892e18},
                                 {-6.4461e18, -1.35777e18, 4.33148e18},
                                 {-1.82892e18, 4.33148e18, 1.41222e18}}));
  EXPECT_NEAR(iran.sources[0].position[2], 100 - 12836.1, 1e-6);
  EXPECT_NEAR(iran.sources[0].wavelet(iran.origin_time + 5.73), 0.5, 1e-12);
  EXPECT_LT(iran.sources[0].wavelet(0), 1e-6);
  EXPECT_TRUE(is_close(Loaded(folder + "CMTSOLUTION_three_events").total_moment(), 7.276e16, 1e-3));
  EXPECT_EQ(kinds_of(Loaded(folder + "CMTSOLUTION_hollywood").warnings), "doubtful-degrees ");
  EXPECT_LT((to_vec3(Loaded(folder + "CMTSOLUTION_hollywood", "EPSG:32611").sources[0].position) -
             to_vec3(Loaded(folder + "CMTSOLUTION_hollywood_utm").sources[0].position))
                .norm(),
            300);
  EXPECT_EQ(Loaded(folder + "CMTSOLUTION_seven_subevents").sources.size(), 7U);
  WaveletChoice ricker;
  ricker.shape = WaveletChoice::Shape::ricker;
  const Loaded shots(folder + "FORCESOLUTION_six_shots", "", ricker);
  EXPECT_EQ(shots.sources.at(5).force, (Coordinates<3>{0, 0, -1e10}));
  EXPECT_NEAR(shots.sources[5].wavelet(1.35), Wavelet::ricker(4, 1.3)(1.35), 1e-12);
  EXPECT_TRUE(to_vec3(Loaded(folder + "FORCESOLUTION_oblique").sources[0].force)
                  .isApprox(1e15 * 1.628 / (0.5 * std::sqrt(pi)) * Vec3(1, -2, -1).normalized()));

  const Loaded fault(folder + "m5.5_v2.srf", "EPSG:32610");
  EXPECT_EQ(fault.sources.size(), 729U - 91);
  EXPECT_TRUE(is_close(fault.total_moment(), 1.99527e17, 1e-4));
  EXPECT_EQ(kinds_of(fault.warnings), "");
  const Loaded cut(folder + "rtest_v1.srf", "EPSG:32610");
  EXPECT_TRUE(is_close(cut.total_moment(), 3e10 * 35739.3, 1e-3));
  EXPECT_EQ(kinds_of(cut.warnings), "partial-fault ");
  EXPECT_EQ(kinds_of(Loaded(folder + "strike_slip_eq_10pts.srf", "+proj=eqc").warnings),
            "slip-mismatch ");

  const Mesh mesh = Mesh::box({0, 0, -1e4}, {1e6, 4e6, 0}, {1, 1, 1});
  const auto stations = [&](const char *name) {
    Remarks remarks;
    EXPECT_TRUE(is_stations_file(folder + "../stations/" + name));
    return read_stations(folder + "../stations/" + name, mesh, Geography({}, "EPSG:32611"),
                         remarks);
  };
  const auto in_degrees = stations("STATIONS_socal");
  ASSERT_EQ(in_degrees.size(), 30U);
  EXPECT_EQ(in_degrees[0].name, "CE.24851");
  // SPECFEM projects from Clarke's ellipsoid of 1866, which makes 200 m here.
  EXPECT_LT((to_vec3(in_degrees[0].position) - to_vec3(stations("STATIONS_socal_utm")[0].position))
                .norm(),
            300);
  EXPECT_EQ(stations("STATIONS_buried").at(0).position, (Coordinates<3>{1000, 2000, -500.000001}));
  EXPECT_FALSE(is_stations_file(folder + "../stations/tpv5_receivers.dat"));
}

TEST(Catalogues, AreReadAsSpecfemReadsThem) {
  const Workspace space;
  space.write("event", "PDE 1999\nevent name: a\ntime shift: 0\nhalf duration:: 5\nlatorUTM: 0\n"
                       "longorUTM: 0\ndepth: 0.5 ! km\nMrr: 1e20\nMtt: 0\nMpp: 0\nMrt: 0\nMrp: 0\n"
                       "Mtp: 0\n./stf.txt\n");
  WaveletChoice choice;
  choice.shape = WaveletChoice::Shape::ricker;
  const Loaded loaded(space / "event", "", choice);
  EXPECT_EQ(loaded.sources[0].position[2], -400);
  EXPECT_EQ(loaded.sources[0].wavelet(0.3), Wavelet::ricker(5, loaded.origin_time)(0.3));
  EXPECT_EQ(kinds_of(loaded.warnings), "unread-attribute ");
}

} // namespace
} // namespace tetwave::test
