// Mistakes that would otherwise end in wrong traces and exit status 0.

#include <support/simulations.h>

#include <app/input/columns.h>
#include <base/text.h>
#include <physics/material_tensors.h>

#include <random>

namespace tetwave::test {
namespace {

using namespace internal;

class Warned : public testing::Test, protected Workspace {
protected:
  Warned() {
    write("a.prm", "subsection Mesh\n set Subdivisions = 4\nend\n"
                   "subsection Source\n set Position = 0.1, 0.2, -0.3\n set Frequency = 0.25\nend\n"
                   "subsection Receivers\n set Positions = -0.4, 0.3, 0.5\nend\n"
                   "subsection Time\n set End time = 9\nend\n");
  }

  /// The kinds, each followed by a space.
  std::string kinds(const std::string &command) const {
    return run(command +
               R"( 2>&1 | sed -n 's/^Warning (\([a-z-]*\)).*/\1/p' | uniq | tr '\n' ' ')");
  }
};

TEST_F(Warned, OfNothingInASoundProblem) {
  run("tetwave simulate a.prm --strict");
  const Json summary = json("output/summary.json");
  EXPECT_EQ(summary["warnings"], Json::array());
  EXPECT_TRUE(is_close(summary["predicted_errors"][0]["frequency"], 2.5 * 0.25, 0.02));
  for (const char *name : {"point-source", "plane-wave"})
    EXPECT_TRUE(
        contains(run(fmt::format("tetwave simulate $SOURCE/prm/{}.prm --check --strict", name)),
                 "Expected time"));
}

TEST_F(Warned, OfEachMistakeInAFile) {
  write("twice.prm", "include a.prm\nset Method = ML1\nset Method = ML3n32\n");
  write("empty.prm", "# nothing\n");
  write("r.csv", "name;x;y;z\n\xCC\xEE\xF1\xEA\xE2\xE0;0;0;0.6\nB;0;0.5;0.6\nB;0;0.6;0.6\n");
  EXPECT_EQ(kinds("tetwave simulate twice.prm --check"), "repeated-key ");
  EXPECT_EQ(kinds("tetwave simulate empty.prm --check"), "empty-parameters no-source ");
  for (const auto &[changes, expected] :
       {std::pair{"Receivers/File=r.csv", "code-page repeated-receiver "},
        {"Material/S wave speed=0.4", "doubtful-default "},
        {"Material/Model=elastic' --set 'Material/P wave speed=1.1", "doubtful-default "},
        {"Source/Type=pressure' --set 'Source/Direction=1,0,0", "unused-key "},
        {"Receivers/Positions=", "nothing-recorded "}})
    EXPECT_TRUE(contains(kinds(fmt::format("tetwave simulate a.prm --check --set '{}'", changes)),
                         expected));
}

TEST_F(Warned, FirstAndOnceAndStrictlyOnRequest) {
  const std::string command = "mpirun -n 3 tetwave simulate a.prm --set Source/Delay=0";
  const Outcome strict = shell(command + " --strict");
  EXPECT_EQ(strict.status, 2);
  EXPECT_TRUE(contains(strict.error, "cut-wavelet"));
  EXPECT_EQ(strict.error.find("cut-wavelet"), strict.error.rfind("cut-wavelet"));
  run(command + " --check");
  EXPECT_FALSE(std::filesystem::exists(*this / "output/traces.csv"));
  run(command);
  const Json on_three = json("output/summary.json");
  EXPECT_EQ(on_three["warnings"][0]["kind"], "cut-wavelet");
  const std::string page = contents(*this / "output/report.html");
  EXPECT_LT(page.find("cut-wavelet"), page.find("id=\"conclusion\""));
  run("tetwave simulate a.prm --set Source/Delay=0 --threads 2");
  EXPECT_TRUE(is_close(json("output/summary.json")["predicted_errors"][0]["e_disp"],
                       on_three["predicted_errors"][0]["e_disp"], 1e-9));
}

TEST_F(Warned, OfModesThatMixJustAboveTheCrossing) {
  write("b.prm",
        "set Methods = ML3n32\nsubsection Analysis\n set Elements per wavelength = 3.3, 4\n"
        " set Constants = false\n set Direction maps = none\nend\n");
  EXPECT_EQ(shell("tetwave dispersion b.prm --strict").status, 2);
  const Json results = json("output/results.json");
  ASSERT_LT(results["runs"][0]["mixing_resolution"], 3.3);
  EXPECT_EQ(results["runs"][0]["errors"][0]["modes_mix"], true);
  EXPECT_EQ(results["runs"][0]["errors"][1]["modes_mix"], false);
  EXPECT_EQ(results["warnings"].size(), 1U);
}

TEST_F(Warned, OfVolumesThatAreNotOne) {
  const auto mesh = [&](double start, const char *more) {
    start_mpi();
    write("m.geo", fmt::format("SetFactory(\"OpenCASCADE\"); Box(1) = {{0, 0, 0, 1, 1, 1}};\n"
                               "Box(2) = {{{}, 0.2, 0.1, 1, 0.7, 0.7}}; {}\n",
                               start, more));
    run("gmsh -3 m.geo -clmax 0.3");
    return Mesh::from_gmsh(*this / "m.msh").warnings();
  };
  EXPECT_TRUE(mesh(1, "Coherence;").empty());
  for (const auto &[start, kind] : {std::pair{1.0, "unglued-volumes"},
                                    {1 + 1e-5, "unglued-volumes"},
                                    {1.2, "disconnected-parts"}}) {
    const Warnings warnings = mesh(start, "");
    ASSERT_EQ(warnings.size(), 1U);
    EXPECT_EQ(warnings[0].kind, kind);
  }
  EXPECT_TRUE(test::refuses([&] { mesh(0.95, ""); }, "overlap"));
  run("gmsh -3 m.geo -clmax 1 -order 6");
  EXPECT_TRUE(test::refuses([&] { Mesh::from_gmsh(*this / "m.msh"); }, "high order"));
}

TEST(Tables, HeadersUnitsAndTotalsAreHeededOrQuestioned) {
  const app::ColumnLayout layout{{{"x", "east"}, {"y", "north"}, {"z", "elevation"}}, true};
  for (const auto &[text, kinds] :
       {std::pair{"name,y,x,elevation\nA,2,1,3\n", ""},
        {"UTM_y;UTM_x;z;station\n2;1;3;A\n", ""},
        {"# some of our stations\nA 1 2 3\n", ""},
        {"name,depth,y,x\nA,3,2,1\n", "table-header"},
        {"name,north,east,z\nA,2,1,3\n", "table-header"},
        {"name,lat,lon,z\nA,1,2,3\n", "table-headertable-header"},
        {"name,x,y,z [km]\nA,1,2,3\n", "table-units"},
        {"name,x,y,z\n-,m,m,ft\nA,1,2,3\n", "table-units"},
        {"name,x,y,z\nA,1,2,3\n\"Grand Total\",1,2,3\n", "table-summary-row"},
        {"A 1 2 3\nSum: 1 2 3\n", "table-summary-row"}}) {
    Warnings warnings;
    const std::vector<app::Record> records = app::parse_columns(text, layout, warnings);
    ASSERT_EQ(records.size(), 1U) << text;
    EXPECT_EQ(records[0].name, "A") << text;
    EXPECT_EQ(records[0].numbers, (std::vector{1.0, 2.0, 3.0})) << text;
    std::string found;
    for (const Warning &warning : warnings)
      found += warning.kind;
    EXPECT_EQ(found, kinds) << text;
  }
  for (const auto &[text, n_warnings] :
       {std::pair{"1 2 3\n2 2 5\n4 1 1\n7 5 9\n", 1U}, {"0 0 0\n1 0 0\n2 0 0\n3 0 0\n", 0U}}) {
    Warnings warnings;
    EXPECT_EQ(app::parse_columns(text, layout, warnings).size(), 4U);
    EXPECT_EQ(warnings.size(), n_warnings);
  }
  EXPECT_FALSE(seems_another_code_page("Gr\xF6\xDF"
                                       "e, 20\xB0"));
  EXPECT_TRUE(seems_another_code_page("\xA3\xF3"
                                      "d\x9F"));
}

TEST(Tables, SizesReadWell) {
  EXPECT_EQ(describe_bytes(999.7e6), "1 GB");
  EXPECT_EQ(describe_bytes(3.456e14), "346 TB");
}

TEST(Speeds, TheSlowestIsFoundInANarrowValley) {
  Material<3>::VoigtMatrix stiffness{{{55.7, 51.2, 21.8},
                                      {51.2, 55.7, 21.8},
                                      {21.8, 21.8, 105.8},
                                      {0, 0, 0, 26.5},
                                      {0, 0, 0, 0, 26.5},
                                      {0, 0, 0, 0, 0, 65.9}}};
  EXPECT_TRUE(is_close(extreme_speeds(Material<3>::anisotropic(5.99, stiffness)).first,
                       std::sqrt((55.7 - 51.2) / 2 / 5.99), 1e-5));
  std::mt19937 random(11);
  for (int trial = 0; trial < 20; ++trial) {
    const RealMatrix root =
        RealMatrix::NullaryExpr(6, 7, [&] { return std::normal_distribution<>()(random); });
    for (Index k = 0; k < 36; ++k)
      stiffness[k / 6][k % 6] = root.row(k / 6).dot(root.row(k % 6));
    const Material<3> material = Material<3>::anisotropic(1, stiffness);
    const auto [least, most] = extreme_speeds(material);
    for (std::size_t i = 0; i < 2000; ++i) {
      const RealVector speeds = plane_waves(material, sphere_point(i, 4000)).values;
      ASSERT_TRUE(speeds(0) > 0.999 * least && speeds(2) < 1.001 * most) << trial;
    }
  }
}

} // namespace
} // namespace tetwave::test
