#include <support/layers.h>

namespace tetwave::test {
namespace {

using internal::Json;

TEST(BadAnalysis, IsRefusedByName) {
  const Workspace space;
  space.write("a.prm", "set Methods = ML1\n");
  for (const auto &[mistake, named] :
       {std::pair{"Methods=ML3n23", "ML3n32"},
        {"Cell/Distorsion=0.1", "Distortion"},
        {"Cell/Distortion=1", "Distortion"},
        {"Cell/Lattice=1,0,0;0,1,0;1,1,0", "singular"},
        {"Material/Density=-1", "Density"},
        {"Material/P wave speed=nan", "P wave speed"},
        {"Cell/Z scale=0", "Z scale"},
        {"Analysis/Elements per wavelength=1e9", "Elements per wavelength"},
        {"Time/Order=3", "Order"},
        {"Material/Model=elastic' --set 'Material/S wave speed=1", "wave speed"}})
    EXPECT_TRUE(space.refuses(fmt::format("tetwave dispersion a.prm --set '{}'", mistake), named));
  space.write("b.prm", "\nsubsection Cell\n  set Z skale = 2\nend\n");
  EXPECT_TRUE(space.refuses("tetwave dispersion b.prm", "b.prm:3"));
  EXPECT_TRUE(space.refuses("tetwave dispersion none.prm", "none.prm"));
  EXPECT_TRUE(space.refuses("tetwave dispersoin a.prm", "dispersion"));
  EXPECT_TRUE(space.refuses("tetwave dispersion a.prm --output a.prm/folder", "output folder"));
  EXPECT_FALSE(std::filesystem::exists(space / "output/results.json"));
}

TEST(BadSimulation, IsRefusedByNameAndKeepsEarlierResults) {
  const Workspace space;
  space.write("a.prm", "set Method = ML1\nsubsection Source\nset Position = 0, 0, "
                       "0\nend\nsubsection Receivers\nset Positions = 1, 0, 0\nend\n");
  space.run("tetwave simulate a.prm");
  const std::string before = contents(space / "output/summary.json");
  for (const auto &[mistake, named] :
       {std::pair{"Mesh/Subdivisions=9999,9999,9999", "Subdivisions"},
        {"Mesh/Box=0,0,0;1,-1,1", "Box"},
        {"Time/Step=1", "stability limit"},
        {"Time/End time=1e30", "End time"},
        {"Receivers/Sampling interval=1e-12", "Sampling interval"},
        {"Receivers/Positions=0,0,0;1.01,0,0", "Receiver 2"},
        {"Source/Position=0,9,0", "Source 1"},
        {"Source/Type=force", "Type"},
        {"Boundary/Absorbing=x mn", "x min"},
        {"Boundary/Default=sponge", "Sponge width"},
        {"Material/Density=x", "Density"},
        {"Initial conditions/Value=sqrt(x)", "Initial conditions"},
        {"Output/Snapshot interval=1e-9", "Snapshot interval"}})
    EXPECT_TRUE(space.refuses(fmt::format("tetwave simulate a.prm --set '{}'", mistake), named));
  EXPECT_EQ(contents(space / "output/summary.json"), before);
  const Outcome unstable = space.shell("tetwave simulate a.prm --set Time/Step=1 --set 'Time/Check "
                                       "step=no' --set 'Time/End time=900'");
  EXPECT_EQ(unstable.status, 1);
  EXPECT_TRUE(contains(unstable.error, "blown up"));
}

TEST(ElementFiles, AreVerifiedAndServeAsMethods) {
  const Workspace space;
  const std::string file = "$SOURCE/examples/my-element.json";
  EXPECT_TRUE(contains(space.run("tetwave elements"), "ML4n65"));
  EXPECT_TRUE(contains(space.run("tetwave elements " + file), "unisolvence"));
  EXPECT_TRUE(contains(space.run("tetwave selfcheck"), "passed"));
  space.run("tetwave simulate $SOURCE/prm/plane-wave.prm --set Method=" + file);
  const Json wave = space.json("output/summary.json")["plane_wave"]["waves"][0];
  EXPECT_TRUE(is_close(wave["measured_error"], wave["predicted_error"], 0.01));

  const Json good = Json::parse(contents(source_file("elements/ML2n15.json")));
  Json unnamed = good;
  unnamed["name"] = nullptr;
  space.write("mine.json", unnamed.dump());
  EXPECT_TRUE(contains(space.run("tetwave elements mine.json"), "mine: degree 2"));
  for (const auto &[where, value, check] :
       {std::tuple{"/orbits/0/weight", Json(-0.003), "positive weights"},
        {"/orbits/3/weight", Json(0.05), "exactness"},
        {"/degree", Json(3), "containing P_3"},
        {"/space/3", Json{1, 1, 1, 0}, "unisolvence"},
        {"/space/3", Json{2, 2, 0, 0}, "unisolvence"},
        {"/space/2", Json{3, 0, 0, 0}, "conformity"}}) {
    Json bad = good;
    bad[Json::json_pointer(where)] = value;
    space.write("bad.json", bad.dump());
    EXPECT_TRUE(space.refuses("tetwave elements bad.json", check));
  }
}

TEST(SavedParameters, RepeatTheRunFromAnywhere) {
  const Layers space;
  const std::vector<double> expected = space.traces("--set Method=ML2n15");
  space.run("mkdir elsewhere; cd elsewhere; tetwave simulate ../output/parameters-used.prm");
  EXPECT_EQ(saved_traces(space, "elsewhere/output"), expected);
  space.run("tetwave parameters simulate > defaults.prm; tetwave simulate defaults.prm");
  EXPECT_EQ(space.json("output/summary.json")["cells"], 3072);
}

} // namespace
} // namespace tetwave::test
