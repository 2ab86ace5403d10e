// Verify and Tolerance in the program.

#include <support/simulations.h>

#include <base/text.h>

#include <csignal>
#include <support/stored_traces.h>

namespace tetwave::test {
namespace {

using internal::Json;

class Verified : public testing::Test, protected Workspace {
protected:
  Verified() {
    write("a.prm",
          "set Tolerance = 0.02\nsubsection Source\n set Position = -0.4, 0.2, -0.3\n"
          " set Frequency = 0.7\nend\nsubsection Receivers\n"
          " set Positions = 0.6, -0.3, 0.5; 0.3, 0.8, -0.8\n set Sampling interval = 0.05\n"
          "end\nsubsection Time\n set End time = 5\nend\n");
  }

  std::vector<double> measured(const std::string &folder = "output") const {
    std::vector<double> values;
    const Json summary = json(folder + "/summary.json");
    for (const Json &entry : summary.value("measured_misfits", Json::array()))
      values.push_back(entry["relative_l2"]);
    return values;
  }

  const std::string command = "tetwave simulate a.prm --threads 1 ";
};

TEST_F(Verified, EndsWithAFewLinesThatLeadWithTheMisfit) {
  const Outcome outcome = shell(command + "--set 'Receivers/Quantity=pressure, velocity'");
  const std::vector<std::string> lines = internal::split(outcome.out, "\n");
  ASSERT_LE(lines.size(), 5U) << outcome.out;
  EXPECT_EQ(lines[0].rfind("The measured misfit is", 0), 0U) << outcome.out;
  EXPECT_TRUE(contains(outcome.error, "Run 2: a finer one"));
  const Json summary = json("output/summary.json");
  ASSERT_EQ(summary["measured_misfits"].size(), 4U);
  EXPECT_EQ(summary["measured_misfits"][3]["receiver"], "R2");
  EXPECT_EQ(summary["measured_misfits"][3]["quantity"], "velocity");
  for (const double misfit : measured())
    EXPECT_TRUE(misfit > 0 && misfit <= 0.02) << misfit;
  EXPECT_GT(summary["seconds_verifying"], 0);
  EXPECT_EQ(summary["verification"]["runs"][0]["precision"], "double");
  for (const char *part : {"Measured misfit by receiver", "The two runs at the worst receiver"})
    EXPECT_TRUE(contains(contents(*this / "output/report.html"), part));
}

TEST_F(Verified, WithoutItThereIsOneRunAndAnEstimate) {
  const Outcome outcome = shell(command + "--set Verify=false");
  EXPECT_TRUE(contains(outcome.out, "estimate"));
  EXPECT_FALSE(contains(outcome.out + outcome.error, "should be under"));
  EXPECT_FALSE(json("output/summary.json").contains("measured_misfits"));
  EXPECT_TRUE(contains(run(command + "--check --output unused"), "first guess"));
  EXPECT_FALSE(std::filesystem::exists(*this / "unused/traces.csv"));
}

TEST_F(Verified, AloneItLeavesTheUsersRunAsItIs) {
  const std::string own =
      command + "--set Tolerance= --set Mesh/Subdivisions=4 --set Receivers/Sampling\\ interval=0 ";
  run(own + "--output plain; " + own + "--set Verify=true --set 'Output/Snapshot interval=2'");
  EXPECT_EQ(saved_traces(*this), saved_traces(*this, "plain"));
  EXPECT_EQ(measured().size(), 2U);
  EXPECT_EQ(run("grep -c DataSet output/snapshots/snapshots.pvd"), "3\n");
  EXPECT_TRUE(refuses(own + "--set Verify=true --set Receivers/Positions=", "Verify"));
  EXPECT_TRUE(refuses(own + "--set Verify=maybe", "Verify"));
  EXPECT_TRUE(refuses(command + "--set Effort=0", "Effort"));
}

TEST_F(Verified, TheSnapshotsAreThoseOfTheTraces) {
  run(command + "--set 'Output/Snapshot interval=2'; tetwave simulate output/parameters-used.prm "
                "--threads 1 --output again");
  EXPECT_EQ(saved_traces(*this), saved_traces(*this, "again"));
  EXPECT_EQ(shell("diff -r output/snapshots again/snapshots").status, 0);
}

TEST_F(Verified, AFewShotsAreVerifiedAndNamed) {
  std::string shots = command + "--set Shots=true --set Output/Frames=0";
  for (unsigned k = 2; k <= 5; ++k)
    shots += fmt::format(
        " --set 'Source {0}/Position=-0.{0}, 0.5, -0.6' --set 'Source {0}/Frequency=0.7'", k);
  EXPECT_TRUE(contains(run("mpirun -n 2 " + shots), "these were verified: 1, 3, 5"));
  EXPECT_EQ(measured().size(), 6U);
  EXPECT_EQ(measured("output/shot-0003").size(), 2U);
  EXPECT_FALSE(json("output/shot-0002/summary.json").contains("measured_misfits"));
  const std::vector<double> second = saved_traces(*this, "output/shot-0002");
  run("rm output/shot-0002/summary.json; mpirun -n 2 " + shots + " --resume");
  EXPECT_EQ(saved_traces(*this, "output/shot-0002"), second);
}

TEST_F(Verified, ASignalLosesNoRun) {
  for (const std::string keys : {"--set Tolerance=0.002 ",
                                 "--set Tolerance= --set Verify=true --set Mesh/Subdivisions=7 "}) {
    const std::string own = command + keys + "--set Output/Frames=0 ";
    run("rm -rf output; " + own + "--output whole");
    const Outcome stopped =
        shell("set -m; rm -f log; " + own +
              "2>log >&2 & "
              "until grep -qs 'Run 2:' log; do sleep 0.005; done; kill -TERM $!; wait $!");
    EXPECT_EQ(stopped.status, 128 + SIGTERM) << contents(*this / "log");
    EXPECT_EQ(json("output/summary.json")["complete"], false);
    EXPECT_TRUE(measured().empty());
    EXPECT_TRUE(refuses(own, "--resume"));
    const Outcome resumed = shell("mpirun -n 2 " + own + "--resume");
    EXPECT_TRUE(contains(resumed.error, "Run 1 was made before"));
    EXPECT_TRUE(contains(resumed.error, "Resuming at step"));
    EXPECT_LT(relative_difference(saved_traces(*this), saved_traces(*this, "whole")), 1e-4);
    EXPECT_LT(relative_difference(measured(), measured("whole")), 0.02);
  }
}

TEST_F(Verified, CombinesWithOtherFeaturesOnAnyRanks) {
  run("gmsh -3 -order 2 $SOURCE/prm/ball.geo -clmin 0.9 -clmax 0.9 -o ball.msh");
  write("hill.txt", "x y z\n-1 -1 1\n1 -1 1.2\n-1 1 0.9\n1 1 1.3\n");
  const std::string quick =
      command + "--set Source/Frequency=0.25 --set 'Time/End time=9' --set Output/Frames=0 "
                "--set 'Receivers/Sampling interval=0.2' ";
  const std::string own = "--set Tolerance= --set Verify=true --set Method=ML2n15 ";
  const std::string lens = "'Material/P wave speed=if(x^2 + y^2 + z^2 < 0.1, 1.3, 1)' ";
  const std::string on_a_hill =
      "--set Tolerance=0.05 --set Mesh/Topography=hill.txt --set Coordinates/Axes='east north up' "
      "--set Receivers/Vertical=depth --set 'Receivers/Positions=0.7, -0.6, 0.1; 0.6, 0.8, 0'";
  const std::string curved =
      own + "--set Mesh/File=ball.msh --set Mesh/Curved=true --set Mesh/Refinement=2 "
            "--set 'Receivers/Positions=0.5, -0.3, 0.4; 0.3, 0.5, -0.4'";
  const std::string thin_and_lossy =
      own +
      "--set Mesh/Subdivisions=3,3,4 --set Mesh/Interfaces=0,0.04 --set Material/Model=elastic "
      "--set 'Time/Local steps=true' --set 'Solver/Material samples=200' "
      "--set 'Material/Qs=20 + 5 * x' --set " +
      lens;
  const std::string assembled =
      own + "--set Mesh/Subdivisions=3 --set Solver/Operator=assembled --set Mesh/Periodic=y "
            "--set 'Solver/Material samples=200' --set 'Material/Density=if(x + z > 0.1, 2, 1)'";
  const std::string discontinuous = "--set Tolerance=0.05 --set Method=DG2a --set " + lens;
  for (const std::string &keys : {on_a_hill, curved, thin_and_lossy, assembled, discontinuous}) {
    SCOPED_TRACE(keys);
    run(fmt::format("{0}{1}; mpirun -n 2 {0}{1} --output two", quick, keys));
    EXPECT_EQ(measured().size(), 2U);
    EXPECT_LT(relative_difference(saved_traces(*this, "two"), saved_traces(*this)), 1e-4);
    EXPECT_LT(relative_difference(measured("two"), measured()), 0.02);
  }
}

TEST_F(Verified, CheckpointsOfRelease14GoOnWithTheirOwnPlan) {
  for (const std::string name : {"tolerance", "profile", "media", "planned-media"})
    for (const char *verify : {"", "--set Verify=false"}) {
      const std::string stem = "$SOURCE/tests/data/release-1.4/" + name;
      const Outcome outcome =
          shell(fmt::format("rm -rf output old; mkdir output old; cp {0}.bin "
                            "output/checkpoint.bin; cp {0}.csv old/traces.csv; "
                            "tetwave simulate {0}.prm --resume --set 'Time/End time=4' {1}",
                            stem, verify));
      EXPECT_TRUE(contains(outcome.error, "Resuming at step"));
      EXPECT_LT(difference_from_stored(*this, name), 1e-5) << name;
    }
}

} // namespace
} // namespace tetwave::test
