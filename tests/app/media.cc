// The perfectly matched layer, attenuation and fluids together, and with everything else.

#include <support/simulations.h>

#include <base/text.h>

namespace tetwave::test {
namespace {

using namespace internal;

class Media : public testing::Test, protected Workspace {
protected:
  Media() { run("cp $SOURCE/tests/data/media.prm ."); }

  std::vector<double> traces(const std::string &arguments = "", int ranks = 1) const {
    run(fmt::format("{}tetwave simulate media.prm {}",
                    ranks > 1 ? fmt::format("mpirun -n {} ", ranks) : "", arguments));
    return saved_traces(*this);
  }

  /// Both on other ranks and threads, and stopped halfway.
  void expect_the_same_when_resumed(const std::string &arguments, double tolerance) const {
    const std::string fixed = arguments + " --set 'Output/Checkpoint interval=9'";
    const std::vector<double> expected = traces(fixed + " --threads 1");
    const std::string step =
        fmt::format(" --set Time/Step={}", json("output/summary.json")["dt"].get<double>());
    traces(fixed + step + " --set 'Time/End time=2.1'", 3);
    EXPECT_LT(relative_difference(traces(fixed + step + " --resume --threads 2", 2), expected),
              tolerance)
        << arguments;
  }
};

TEST_F(Media, ResumeOnOtherRanksAndThreads) {
  expect_the_same_when_resumed("", 1e-9);
  expect_the_same_when_resumed(
      "--set Time/Order=4 --set Solver/Precision=single --set 'Solver/Fit points=true'", 1e-3);
  expect_the_same_when_resumed("--set Method=DG1a --set "
                               "'Material/S wave speed=2: 1, default: 0.5' --set Source/Type=force",
                               1e-9);
  traces("--set 'Output/Checkpoint interval=9'");
  for (const char *change : {"Material/Qs=2: 11, 3: 30", "Material/Reference frequency=2"})
    EXPECT_TRUE(refuses(fmt::format("tetwave simulate media.prm --resume --set '{}'", change),
                        "checkpoint"));
}

TEST_F(Media, TakeLocalSteps) {
  const std::string graded =
      "--set 'Mesh/Box=-1,-0.5,0;2,1,2.5' --set Mesh/Subdivisions= --set 'Time/End time=2.5' --set "
      "'Mesh/Cell size=min(0.3, 0.01+0.9*sqrt((x-0.5)^2+(y-0.25)^2+(z-1.8)^2))' "
      "--set Solver/Precision=single";
  const std::vector<double> expected = traces(graded);
  const unsigned n_steps = json("output/summary.json")["steps"];
  EXPECT_LT(relative_difference(traces(graded + " --set 'Time/Local steps=true'", 2), expected),
            5e-3);
  EXPECT_LT(json("output/summary.json")["steps"], 0.6 * n_steps);
}

TEST_F(Media, AreReportedAndComparedWithAFile) {
  traces("--set 'Output/Snapshot interval=2'");
  EXPECT_EQ(split(contents(*this / "output/traces.csv"), "\n")[0].substr(0, 59),
            "time,R1_velocity_x,R1_velocity_y,R1_velocity_z,R1_pressure,");
  EXPECT_TRUE(contains(contents(*this / "output/report.html"), "Q against frequency"));
  for (const Json &curve : json("output/summary.json").at("attenuation"))
    EXPECT_LT(curve["error"], 0.02);

  run("tr ',.a-z' ';,A-Z' < output/traces.csv | sed 's/$/\\r/' | iconv -t UTF-16 > reference.csv");
  const std::string compared = "--set 'Receivers/Reference file=reference.csv'";
  traces(compared + " --set Source/Amplitude=1.1 --set 'Source 2/Amplitude=1.1'");
  const Json misfits = json("output/summary.json")["misfits"];
  ASSERT_EQ(misfits.size(), 6U);
  for (const Json &misfit : misfits)
    EXPECT_TRUE(is_close(misfit["relative_l2"], 0.1, 1e-6));
  EXPECT_TRUE(contains(
      run("tetwave simulate media.prm --check --set 'Time/End time=9' " + compared + " 2>&1"),
      "short-reference"));
  for (const auto &[text, cause] : {std::pair{"t,A\n0,1\n1,2\n", "no column"},
                                    {"t,R1_velocity_x\n0,1\n1,2\n", "not all three"},
                                    {"t,R1_pressure\n0,1\n0,2\n", "which grow"},
                                    {"t,R1_pressure\n0,1\n1,nan\n", "line 3"},
                                    {"0,1\n1,2\n", "titles"}}) {
    write("reference.csv", text);
    EXPECT_TRUE(refuses("tetwave simulate media.prm " + compared, cause));
  }
}

TEST_F(Media, RefuseWhatTheyLack) {
  for (const auto &[change, cause] :
       {std::pair{"Method=DG2a", "SIPDG takes no fluid"},
        {"Solver/Operator=assembled", "matrix-free"},
        {"Source/Position=0.3,0.2,0.7", "lies in a solid"},
        {"Source 2/Position=0.3,0.2,0.2", "lies in a fluid"},
        {"Material/S wave speed=z > 0.7 ? 1 : 0' --set 'Material/P wave speed=2", "fluid"},
        {"Material/Qs=0.02", "Material/Qs"},
        {"Receivers/Quantity=speed", "Receivers/Quantity"}})
    EXPECT_TRUE(refuses(fmt::format("tetwave simulate media.prm --set '{}'", change), cause));
}

} // namespace
} // namespace tetwave::test
