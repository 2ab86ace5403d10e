// Input that seems to say one thing, and that a parser could take for another.

#include <support/program.h>

#include <app/commands.h>
#include <app/input/expression.h>
#include <tetwave/physics/material.h>

#include <fmt/format.h>

#include <random>

namespace tetwave::test {
namespace {

TEST(MisleadingInput, ComparisonsMeanWhatTheySeemTo) {
  for (const auto &[text, remedy] : {std::pair{"if(0.25 < z < 0.5, 2, 1)", "&&"},
                                     {"1 >= abs(x) + 1 >= 0", "&&"},
                                     {"x == y == z", "&&"},
                                     {"if(z = 0.5, 2, 1)", "=="},
                                     {"z =< 1", "<="}})
    EXPECT_TRUE(refuses([&input = text] { app::Expression(input, false); }, remedy));
  for (const char *text :
       {"if(0.25 < z && z <= 0.5, 2, 1)", "x > 1 ? y < 0 : 2 * (z != 1)", "(x < 1) + (y < 1)",
        "2 * ((x >= 0) == (y >= 0))", "if(x<1, y<1, z>1)+1"})
    EXPECT_EQ(app::Expression(text, false)({0, 0, 0.3}, 0), 2) << text;
}

TEST(MisleadingInput, IncludedFilesAreReadInPlace) {
  const Workspace space;
  std::filesystem::create_directory(space / "parts");
  space.write("main.prm", "set Method = ML1\ninclude parts/rest.prm\n"
                          "subsection Time\n  set End time = 3\nend\n");
  space.write("parts/rest.prm", "set Method = ML2\nsubsection Time\n  INCLUDE time.prm\nend\n");
  space.write("parts/time.prm", "set End time = 2\nset Step = 0.5\n");
  const auto read = [&] {
    app::Parameters parameters;
    app::declare_simulate(parameters);
    parameters.read(space / "main.prm");
    return parameters;
  };
  EXPECT_EQ(read()["Method"].text, "ML2");
  EXPECT_EQ(read()["Time/End time"].number(), 3);
  EXPECT_EQ(read()["Time/Step"].number(), 0.5);
  EXPECT_EQ(read()["Time/Step"].folder, space / "parts");
  for (const auto &[text, cause] : {std::pair{"include time.prm", "includes itself"},
                                    {"\ninclude absent.prm", "time.prm:2"},
                                    {"end", "no subsection"}}) {
    space.write("parts/time.prm", text);
    EXPECT_TRUE(refuses(read, cause));
  }
}

TEST(MisleadingInput, SourcesHaveAStatedLimit) {
  app::Parameters parameters;
  app::declare_simulate(parameters);
  for (int k = 1; k <= 10000; ++k)
    parameters.set_from_command_line(fmt::format("source {0}/amplitude={0}", k));
  EXPECT_EQ(parameters.copies().size(), 10001U);
  EXPECT_EQ(parameters["Source 777/Amplitude"].number(), 777);
  EXPECT_TRUE(refuses([&] { parameters["Source 0/Amplitude"]; }, "10000"));
}

TEST(MisleadingInput, ARoundedStiffnessIsMadeSymmetric) {
  std::mt19937 random(3);
  std::uniform_real_distribution<> noise(-1e-6, 1e-6);
  Material<3>::VoigtMatrix rounded{};
  Material<3>::VoigtMatrix mean{};
  for (unsigned k = 0; k < 36; ++k)
    rounded[k / 6][k % 6] = (k / 6 == k % 6 ? 4 : 0.5) + noise(random);
  for (unsigned k = 0; k < 36; ++k)
    mean[k / 6][k % 6] = (rounded[k / 6][k % 6] + rounded[k % 6][k / 6]) / 2;
  EXPECT_EQ(Material<3>::anisotropic(1, rounded).speeds({1, 2, 3}),
            Material<3>::anisotropic(1, mean).speeds({1, 2, 3}));
  rounded[3][1] = 0.51;
  EXPECT_TRUE(refuses([&] { Material<3>::anisotropic(1, rounded); }, "C42 is 0.51"));
}

TEST(MisleadingInput, ElementsTakeFractionsAndAskForDigits) {
  const Workspace space;
  const auto check = [&](const char *weight) {
    space.write("e.json", fmt::format(R"({{"degree": 1, "space": [[1, 0, 0, 0]],
                                          "orbits": [{{"orbit": "vertex", "weight": "{}"}}]}})",
                                      weight));
    return "tetwave elements e.json";
  };
  EXPECT_EQ(space.shell(check("1 / 24")).status, 0);
  EXPECT_EQ(space.shell(check("0.041666666666667")).status, 0);
  EXPECT_TRUE(space.refuses(check("0.04166667"), "14 digits"));
  EXPECT_TRUE(space.refuses(check("1/0"), "fraction"));
}

TEST(MisleadingInput, APointOutsideAMapIsGivenWithItsDistance) {
  const Workspace space;
  space.write("a.prm", "subsection Mesh\n set Box = 500000, 4100000, 0; 500100.5, 4100100.5, 100\n"
                       " set Subdivisions = 2, 2, 2\nend\n"
                       "subsection Receivers\n set Positions = 500050, 4100102, 50\nend\n"
                       "subsection Initial conditions\n set Value = 1\nend\n");
  EXPECT_TRUE(space.refuses("tetwave simulate a.prm", "by 1.5 from"));
  EXPECT_TRUE(space.refuses("tetwave simulate a.prm", "4100100.5"));
}

} // namespace
} // namespace tetwave::test
