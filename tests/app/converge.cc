// `tetwave converge`, with the studies in prm/.

#include <support/program.h>

namespace tetwave::test {
namespace {

using namespace internal;

/// The runs of a study in prm/.
Json runs_of_study(const Workspace &space, const std::string &rest) {
  space.run("rm -rf output && tetwave converge $SOURCE/prm/study-" + rest);
  return space.json("output/study.json")["runs"];
}

TEST(Converge, FindsTheOrdersOfTheory) {
  const Workspace space;
  space.run("gmsh -2 -order 2 $SOURCE/prm/disc.geo -o disc.msh");
  for (const std::string study :
       {"standing-wave.prm", "manufactured.prm", "disc.prm --set Mesh/File=disc.msh"}) {
    const Json runs = runs_of_study(space, study + " --set Study/Levels=3 --set "
                                                   "Study/Methods=ML2n7,ML3n12,DG3b");
    ASSERT_EQ(runs.size(), 9U);
    for (const auto &[last, degree] : {std::pair{2, 2}, {5, 3}, {8, 3}}) {
      EXPECT_NEAR(runs[last]["order"].get<double>(), degree + 1, 0.25) << study;
      EXPECT_NEAR(runs[last]["energy_order"].get<double>(), degree, 0.1) << study;
    }
  }
}

TEST(Converge, ForcingAndBoundaryValuesKeepTheOrderInTime) {
  for (const int order : {2, 4}) {
    const Json runs =
        runs_of_study(Workspace(), "manufactured.prm --set Study/Refine=time --set "
                                   "Study/Methods=ML3n12 --set 'Output/Exact solution=' --set "
                                   "Study/Levels=5 --set Time/Order=" +
                                       std::to_string(order));
    EXPECT_NEAR(runs.at(2)["order"].get<double>(), order, 0.3);
  }
}

TEST(Converge, OnTetrahedra) {
  const Workspace space;
  space.write("in.prm", "subsection Study\nset Methods = ML2n15\nend\nsubsection Mesh\n"
                        "set Subdivisions = 2\nend\nsubsection Boundary\nset Default = dirichlet\n"
                        "set Values = sin(x + 2*y + 2*z - 3*t)\nend\n"
                        "subsection Initial conditions\nset Value = sin(x + 2*y + 2*z)\n"
                        "set Velocity = -3 * cos(x + 2*y + 2*z)\nend\nsubsection Output\n"
                        "set Exact solution = sin(x + 2*y + 2*z - 3*t)\nend\n");
  space.run("tetwave converge in.prm");
  EXPECT_NEAR(space.json("output/study.json")["runs"].at(2)["order"].get<double>(), 3, 0.4);
}

TEST(Converge, ResumesAndRunsOnRanks) {
  const Workspace space;
  const std::string study = "tetwave converge $SOURCE/prm/study-lamb.prm --set Study/Methods=ML2n7 "
                            "--set 'Mesh/Elements per wavelength=2' ";
  space.run(study + "--set Study/Levels=2");
  const Json begun = space.json("output/study.json")["runs"];
  space.run(study + "--resume");
  space.run("mpirun -n 2 " + study + "--output ranks");
  const Json resumed = space.json("output/study.json")["runs"];
  const Json on_ranks = space.json("ranks/study.json")["runs"];
  ASSERT_EQ(resumed.size(), 3U);
  for (const std::size_t level : {0, 1}) {
    EXPECT_EQ(resumed[level]["seconds"], begun[level]["seconds"]);
    EXPECT_TRUE(is_close(resumed[level]["error"], on_ranks[level]["error"], 1e-7));
  }
  EXPECT_TRUE(space.refuses(study + "--resume --set Material/Density=3", "other keys"));
}

TEST(Converge, DG1aOnTrianglesNeedsALargerPenalty) {
  const Json runs = runs_of_study(
      Workspace(), "standing-wave.prm --set 'Study/Methods=DG1a,DG1a*1.2' --set Study/Levels=5");
  EXPECT_LT(runs.at(4)["order"], 1.5);
  EXPECT_NEAR(runs.at(9)["order"].get<double>(), 2, 0.1);
}

} // namespace
} // namespace tetwave::test
