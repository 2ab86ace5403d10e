#include <support/simulations.h>

#include <base/bytes.h>
#include <base/text.h>
#include <tetwave/formats.h>

#include <random>

namespace tetwave::test {
namespace {

using namespace internal;

double linear(const Coordinates<3> &x) {
  return 2000 + 0.1 * x[0] + 0.2 * x[1] - 0.3 * x[2];
}

EarthModel model_of(const std::filesystem::path &file, const ModelOptions &options = {},
                    std::optional<Property> only = {}) {
  EarthModel model;
  Remarks remarks;
  model.read(file, options, remarks, only);
  return model;
}

void expect_linear(const EarthModel &model, const std::string &name) {
  std::mt19937 random(14);
  std::uniform_real_distribution<double> side(0, 1000);
  for (unsigned k = 0; k < 50; ++k) {
    const Coordinates<3> x = k == 0 ? Coordinates<3>{1000, 0, -1000}
                                    : Coordinates<3>{side(random), side(random), -side(random)};
    ASSERT_TRUE(is_close(model.at(Property::p_speed, x), linear(x), 1e-6)) << name;
  }
}

ModelOptions even_grid() {
  ModelOptions options;
  options.order = "x y z";
  options.origin = {0, 0, 0};
  options.spacing = {20, 200, -20};
  return options;
}

TEST(EarthModels, InRawBinaryAndTomographyText) {
  const Workspace space;
  std::vector<float> values;
  std::string text = "# a comment\n0 0 -1000 1000 1000 0\n20 200 20\n51 6 51\n0 0 0 0 0 0\n";
  for (int k = 0; k < 51 * 6 * 51; ++k) {
    const Eigen::Array3d index = Eigen::Array3i(k / 306, k / 51 % 6, k % 51).cast<double>();
    values.push_back(
        static_cast<float>(linear(to_coordinates(index * Eigen::Array3d(20, 200, -20)))));
    const Coordinates<3> x{20 * index[2], 200 * index[1], 20 * index[0] - 1000};
    text += fmt::format("{} {} 1000 2.5d3\r\n", fmt::join(x, " "), linear(x));
  }
  space.write("little.bin", std::string(bytes_of(values)));
  std::vector<double> wide(values.rbegin(), values.rend());
  const std::string_view bytes = bytes_of(wide);
  space.write("big.bin", {bytes.rbegin(), bytes.rend()});
  space.write("tomography_model.xyz", text);
  ModelOptions options = even_grid();
  EXPECT_TRUE(
      refuses([&] { model_of(space / "little.bin", options, Property::p_speed); }, "Grid size"));
  options.counts = {51, 6, 51};
  for (const char *name : {"little.bin", "big.bin"})
    expect_linear(model_of(space / name, options, Property::p_speed), name);
  EXPECT_TRUE(refuses([&] { model_of(space / "big.bin", options); }, "vp: FILE"));
  const EarthModel model = model_of(space / "tomography_model.xyz");
  expect_linear(model, "text");
  EXPECT_EQ(model.region(true).at({1, 2, -3}).inertia(), 2500);
  EXPECT_TRUE(refuses([&] { model.at(Property::density, {0, 0, 5}); }, "z goes from -1000 to 0"));
  options = {Geography(Axes::north_east_down), 0, {}, true, "", {}, {}, {}};
  EXPECT_TRUE(is_close(
      model_of(space / "tomography_model.xyz", options).at(Property::p_speed, {100, 2000, 300}),
      linear({1000, 100, -300}), 1e-12));
  space.write("cut.xyz", text.substr(0, text.rfind('\n', text.size() - 3)));
  EXPECT_TRUE(refuses([&] { model_of(space / "cut.xyz"); }, "truncated"));
}

/// Of linear() on even_grid(), with one extended header.
std::string segy_cube(bool is_ibm, bool is_big_endian) {
  std::string bytes(6800, 0);
  const auto put = [&](std::size_t place, unsigned size, std::uint32_t bits) {
    bytes.resize(std::max(bytes.size(), place + size));
    for (unsigned k = 0; k < size; ++k)
      bytes[place + (is_big_endian ? size - 1 - k : k)] = static_cast<char>(bits >> 8 * k);
  };
  put(3220, 2, 51);
  put(3224, 2, is_ibm ? 1 : 5);
  put(3500, 2, 0x100); // revision 1
  put(3504, 2, 1);
  for (unsigned line = 0; line < 51; ++line)
    for (unsigned trace = 0; trace < 6; ++trace) {
      const std::size_t start = bytes.size();
      put(start + 188, 4, 100 + line);
      put(start + 192, 4, 7 + trace);
      for (std::size_t k = 0; k < 51; ++k) {
        const auto value =
            static_cast<float>(linear({20.0 * line, 200.0 * trace, -20 * static_cast<double>(k)}));
        // The values are between 16^2 and 16^3.
        put(start + 240 + 4 * k, 4,
            is_ibm ? 0x43000000 + static_cast<std::uint32_t>(4096 * value)
                   : from_bytes<std::uint32_t>(bytes_of(std::vector{value}))[0]);
      }
    }
  return bytes;
}

TEST(EarthModels, InSegY) {
  const Workspace space;
  const auto model_from = [&](const std::string &bytes) {
    space.write("a.SGY", bytes);
    return model_of(space / "a.SGY", even_grid(), Property::p_speed);
  };
  for (const bool is_ibm : {false, true})
    for (const bool is_big_endian : {false, true})
      expect_linear(model_from(segy_cube(is_ibm, is_big_endian)), is_ibm ? "IBM" : "IEEE");
  const std::string whole = segy_cube(true, true);
  for (const auto &[bytes, cause] :
       {std::pair{whole.substr(0, 3599), "too short"},
        {whole.substr(0, 6800), "truncated"},
        {whole.substr(0, whole.size() - 1), "truncated"},
        {whole.substr(0, whole.size() - 444), "full grid"},
        {std::string(whole).replace(3225, 1, "\3"), "it has 3"},
        {std::string(whole).replace(3504, 2, "\xff\xff"), "extended headers"}})
    EXPECT_TRUE(refuses([&, &own = bytes] { model_from(own); }, cause));
  EXPECT_TRUE(
      refuses([&] { model_of(space / "none.sgy", even_grid(), Property::p_speed); }, "none.sgy"));
}

TEST(EarthModels, OfOneDimensionShapeTheMesh) {
  const Workspace space;
  space.write("a.nd", "0 1.5 0 1 900 0\n0.3 1.5 0 1 900 0\ncrust\n0.3 3 1.6 2.2 80 40 # rock\n2.3 "
                      "4 2.1 2.6 80 40\n");
  const std::string common =
      "subsection Mesh\nset Box = 0,0,0; 900,900,900\nset Subdivisions = 3\nend\nsubsection "
      "Source\n"
      "set Position = 400,300,600\nend\nsubsection Receivers\nset Positions = 700,500,100\nend\n"
      "subsection Coordinates\nset Axes = north east down\nend\nset Method = ML2n15\n"
      "subsection Material\nset Model = elastic\n";
  space.write("file.prm", common + "set File = a.nd\nset Density = 2: 2400\nend\n");
  space.write("keys.prm",
              common +
                  "set Density = 1: 1000, 2: 2400\nset P wave speed = 1: 1500, 2: 2850 + z / 2\n"
                  "set S wave speed = 1: 0, 2: 1525 + z / 4\nset Qp = 1: 900, 2: 80\nset Qs = 2: "
                  "40\nend\n");
  space.run("tetwave simulate keys.prm --set Mesh/Interfaces=300 --output keys; mpirun -n 2 "
            "tetwave simulate file.prm; "
            "tetwave simulate output/parameters-used.prm --output again");
  for (const char *folder : {"output", "again"})
    EXPECT_LT(relative_difference(saved_traces(space, folder), saved_traces(space, "keys")), 1e-6)
        << folder;
  EXPECT_TRUE(
      contains(contents(space / "output/report.html"), "override Material/File: Material/Density"));
  EXPECT_TRUE(contains(space.run("tetwave simulate file.prm --check --set Mesh/Interfaces=600 "
                                 "--set 'Material/S wave speed=1000' 2>&1"),
                       "unmeshed-discontinuity"));
  EXPECT_TRUE(space.refuses("tetwave simulate file.prm --set 'Mesh/Box=0,0,0;900,900,3000'",
                            "ends at a depth of 2300"));
  EXPECT_TRUE(space.refuses(
      "tetwave simulate file.prm --set Coordinates/Axes= --set 'Boundary/Free surface=z min'",
      "Coordinates/Axes"));
  space.write("b.tvel", "P\nS\n0 2 1 2\n1 3 1.5 2\n");
  space.write("advise.prm", "set Methods = ML1\nsubsection Material\nset File = b.tvel\nend\n");
  EXPECT_TRUE(contains(space.run("tetwave advise advise.prm"), "speed 2000"));
  space.write("b.tvel", "P\nS\n0 2000 1000 2000\n");
  EXPECT_TRUE(space.refuses("tetwave advise advise.prm", "line 3: vp is 2000"));
}

TEST(OutsideEarthModels, FromOtherWriters) {
  const Workspace space;
  space.run(
      "/usr/bin/python3 $SOURCE/tests/formats/write_models.py; head -c 40000 uneven.nc > cut.nc");
  for (const char *name : {"uneven.nc", "packed.nc", "plain.h5", "format1.sgy", "format5.sgy"})
    expect_linear(model_of(space / name, even_grid(), Property::p_speed), name);
  for (const auto &[name, cause] : {std::pair{"plain.h5", "Grid order"},
                                    {"km.nc", "km/s taken for m/s"},
                                    {"cut.nc", "truncated"},
                                    {"hill.nc", "no vp"}})
    EXPECT_TRUE(refuses([&, name = name] { model_of(space / name); }, cause));
  ModelOptions options;
  options.in_kilometres = true;
  expect_linear(model_of(space / "km.nc", options), "km");
  Remarks remarks;
  EarthModel().read(space / "mislabelled.nc", {}, remarks);
  EXPECT_EQ(remarks.warnings.at(0).kind, "doubtful-units");
  const EarthModel holes = model_of(space / "holes.nc");
  EXPECT_TRUE(is_close(holes.at(Property::p_speed, {900, 0, 0}), 2090, 1e-12));
  EXPECT_TRUE(refuses([&] { holes.at(Property::p_speed, {905, 0, 0}); }, "fill value"));
  options.geography = Geography(Axes::north_east_down);
  EXPECT_TRUE(
      is_close(read_gridded_surface(space / "hill.nc", options, remarks)({130, 470}), 81, 1e-12));

  space.write(
      "a.prm",
      "set Tolerance = 0.05\nsubsection Mesh\nset Box = 0,0,-1000; 1000,1000,0\nset Topography = "
      "hill.nc\nend\n"
      "subsection Material\nset File = uneven.nc\nset Density = 1000\nset Extend = true\nend\n"
      "subsection Source\nset Position = 200,300,400\nset Vertical = depth\nset Frequency = "
      "2\nend\n"
      "subsection Receivers\nset Line = 0,1000,0; 1000,0,0; 5\nset Vertical = depth\nend\n");
  space.run("tetwave simulate a.prm; mpirun -n 2 tetwave simulate output/parameters-used.prm "
            "--output keys "
            "--set 'Material/P wave speed=2000+0.1*x+0.2*y-0.3*min(z,0)'");
  EXPECT_LT(relative_difference(saved_traces(space), saved_traces(space, "keys")), 1e-4);
}

TEST(OutsideEarthModels, HaveTheirValues) {
  const std::string folder = std::getenv("TETWAVE_OUTSIDE_FILES") + std::string("/models/");
  const EarthModel prem = model_of(folder + "prem.nd");
  EXPECT_EQ(prem.discontinuities(),
            (std::vector<double>{-15e3, -24.4e3, -220e3, -400e3, -670e3, -2891e3, -5149.5e3}));
  EXPECT_EQ(prem.at(Property::qp, {}), 1456);
  EXPECT_EQ(model_of(folder + "ak135.tvel").at(Property::s_speed, {0, 0, -21e3}), 3850);
  EXPECT_EQ(model_of(folder + "iasp91_w_comment.nd").at(Property::s_speed, {}), 3360);
  ModelOptions options;
  EXPECT_TRUE(refuses([&] { model_of(folder + "PNW10-S.nc"); }, "CRS"));
  options.geography = Geography(Axes::east_north_up, "EPSG:32610");
  EXPECT_TRUE(is_close(model_of(folder + "PNW10-S.nc", options)
                           .at(Property::s_speed, options.geography.place(38.2, -119)),
                       2484, 3e-4));
  const EarthModel asagi = model_of(folder + "3dvel_Sulawesi_BMKG.nc");
  EXPECT_TRUE(
      is_close(asagi.at(Property::density, {-78223.22, -108470.2, -40000}), 3378.084, 1e-6));
  EXPECT_TRUE(is_close(asagi.at(Property::density, {629208.9, 279205.2, 4000}), 2762.875, 1e-6));
  EXPECT_TRUE(refuses([&] { model_of(folder + "asagi_example.nc"); }, "2 axes"));
  EXPECT_TRUE(refuses([&] { model_of(folder + "one-block-flat.h5"); }, "GeoModelGrids"));

  options = even_grid();
  options.spacing = {1, 1, 1};
  options.in_kilometres = true;
  EXPECT_TRUE(is_close(
      model_of(folder + "small.sgy", options, Property::p_speed).at(Property::p_speed, {4, 4, 49}),
      5240.49, 1e-6));
  for (const char *name : {"f3_ieee_little.sgy", "f3_ibm_big.sgy"})
    EXPECT_TRUE(refuses(
        [&] {
          model_of(folder + name, options, Property::qp).at(Property::qp, {22, 17, 74});
        },
        "value -121,"));
}

TEST(OutsideEarthModels, FollowTheCfConventions) {
  const Workspace space;
  space.run("/usr/bin/python3 $SOURCE/tests/formats/write_models.py");
  ModelOptions options;
  options.geography = Geography(Axes::east_north_up);
  for (const char *name : {"depth-up.nc", "downward.nc", "z-up.nc", "asagi.nc"})
    expect_linear(model_of(space / name, options), name);
  EXPECT_EQ(model_of(space / "asagi.nc", options).at(Property::qs, {5, 5, -5}), 50);
  for (const char *name : {"unwritten.nc", "invalid.nc"})
    EXPECT_TRUE(refuses(
        [&] {
          model_of(space / name, options).at(Property::p_speed, {900, 900, -900});
        },
        "fill value"));
  Remarks remarks;
  EXPECT_EQ(read_gridded_surface(space / "floor.nc", options, remarks)({300, 300}), -400);
  options.geography = Geography(Axes::north_east_down);
  EXPECT_TRUE(is_close(model_of(space / "z-up.nc", options).at(Property::p_speed, {100, 200, 300}),
                       linear({200, 100, -300}), 1e-9));
  options.geography = Geography(Axes::east_north_up, "EPSG:32630");
  EXPECT_TRUE(is_close(
      model_of(space / "globe.nc", options).at(Property::p_speed, options.geography.place(51, -1)),
      2000 + 358.0 / 2, 1e-6));
}

TEST(EarthModels, HeedWhatSegYsRevisionsAndUnitsSay) {
  const Workspace space;
  const auto model_from = [&](const std::string &bytes) {
    space.write("a.sgy", bytes);
    return model_of(space / "a.sgy", even_grid(), Property::p_speed);
  };
  std::string bytes = segy_cube(false, true).erase(3600, 3200);
  bytes[3500] = 0;
  expect_linear(model_from(bytes), "revision 0, in which the count of headers is unassigned");
  for (std::size_t start = 3600; start < bytes.size(); start += 444)
    for (const auto &[from, to] : {std::pair{188, 8}, {192, 20}})
      std::swap_ranges(&bytes[start + from], &bytes[start + from + 4], &bytes[start + to]);
  expect_linear(model_from(bytes), "lines in bytes 9 and 21");
  bytes[3255] = 2;
  EXPECT_TRUE(is_close(model_from(bytes).at(Property::p_speed, {}), 0.3048 * 2000, 1e-9));
}

TEST(EarthModels, InTextMayHaveCommentsAndDegrees) {
  const Workspace space;
  space.write("a.nd", "/* a comment\n 1 2 3 */\n0 2 1 2\n10 4 2 3\n");
  ModelOptions options;
  options.geography = Geography(Axes::east_north_up, "EPSG:32611");
  EXPECT_EQ(model_of(space / "a.nd", options).at(Property::p_speed, {0, 0, -5000}), 3000);
  std::string text = "# coordinate format : lon / lat / depth\n-118 34 0 -116 35 1000\n2 1 1000\n"
                     "2 2 2\n0 0 0 0 0 0\n";
  for (int k = 0; k < 8; ++k)
    text += fmt::format("{} {} {} {} 1000 2000\n", -118 + k % 2 * 2, 34 + k / 2 % 2, k / 4 * 1000,
                        2000 + k % 2 * 100 + k / 4 * 1000);
  space.write("a.xyz", text);
  Coordinates<3> point = options.geography.place(34.5, -117);
  point[2] = -250;
  EXPECT_TRUE(
      is_close(model_of(space / "a.xyz", options).at(Property::p_speed, point), 2300, 1e-9));
}

} // namespace
} // namespace tetwave::test
