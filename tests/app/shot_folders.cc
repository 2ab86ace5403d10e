// No result of a survey is lost or mixed with another's, and none costs more than its share.

#include <support/simulations.h>

namespace tetwave::test {
namespace {

class ShotFolders : public testing::Test, protected Workspace {
protected:
  ShotFolders() {
    write("model.nd", "0 2 1 2\n5 3 1.7 2.5\n");
    write("a.prm",
          "set Method = ML1\nset Shots = true\nsubsection Mesh\n"
          "set Box = 0,0,-1000; 1000,1000,0\nset Subdivisions = 3\nend\n"
          "subsection Coordinates\nset Axes = enu\nend\n"
          "subsection Material\nset Model = elastic\nset File = model.nd\nend\n"
          "subsection Receivers\nset Positions = 800,300,-200\nend\n"
          "subsection Time\nset End time = 2\nend\nsubsection Output\nset Frames = 0\nend\n");
  }

  /// With so many sections, which all have one source.
  std::string survey(unsigned n) const {
    std::string text = "include a.prm\n";
    for (unsigned k = 1; k <= n; ++k)
      text += fmt::format("subsection Source {}\nset Position = 400,500,-600\nend\n", k);
    write(fmt::format("{}.prm", n), text);
    return fmt::format("tetwave simulate {}.prm ", n);
  }

  std::string shots_run_by(const std::string &command) const {
    return run(command + " 2>&1 | awk '/^Shot/ { printf \" %s\", $2 }'");
  }
};

TEST_F(ShotFolders, ResumingRunsOnlyWhatIsMissingOrOfAnotherProblem) {
  EXPECT_EQ(shots_run_by(survey(2)), " 1 2");
  EXPECT_EQ(
      shots_run_by("mpirun -n 2 " + survey(3) + "--resume --set 'Output/Checkpoint minutes=5'"),
      " 3");
  run("rm -r output/shot-0003; sed -i 's/^5 3/5 4/' model.nd");
  EXPECT_EQ(shots_run_by(survey(3) + "--resume"), " 1 2 3");
  EXPECT_EQ(saved_traces(*this, "output/shot-0001"), saved_traces(*this, "output/shot-0003"));
  run("rm output/shot-*/.shot.json"); // as release 1.4 left them
  EXPECT_EQ(shots_run_by(survey(3) + "--resume"), "");
}

TEST_F(ShotFolders, ThoseOfAnEarlierRunGo) {
  run(survey(3) + "--set 'Output/Snapshot interval=1' --set 'Output/Checkpoint interval=1'");
  write("output/shot-0003/mine", "");
  EXPECT_EQ(run(survey(1) + ">said; ls -d output/shot-*; ls -A output/shot-0003"),
            "output/shot-0001\noutput/shot-0003\nmine\n");
  run(survey(1) + "--set Shots=false");
  EXPECT_FALSE(std::filesystem::exists(*this / "output/shot-0001"));
}

TEST_F(ShotFolders, AStoppedSurveySaysSoAndKeepsItsCheckpoint) {
  run(survey(2));
  shell("set -m; " + survey(2) +
        "--set 'Time/End time=1e5' --set 'Receivers/Sampling interval=10' 2>log & "
        "until grep -qs '^Shot 1' log; do sleep 0.01; done; kill -USR1 $!; wait $!");
  EXPECT_EQ(json("output/summary.json")["complete"], false);
  EXPECT_FALSE(std::filesystem::exists(*this / "output/shot-0002/traces.csv"));
  EXPECT_TRUE(refuses(survey(2) + "--set Shots=false", "--resume"));
}

TEST_F(ShotFolders, TenTimesTheShotsTakeTenTimesTheDisk) {
  const auto bytes_for = [&](unsigned n) {
    return std::stod(run(survey(n) + ">said; du -sb output"));
  };
  const double of_few = bytes_for(12);
  EXPECT_LT(bytes_for(120), 10.5 * of_few);
  run("tetwave simulate output/shot-0007/parameters-used.prm --output again");
  EXPECT_EQ(saved_traces(*this, "again/shot-0007"), saved_traces(*this, "output/shot-0007"));
}

TEST_F(ShotFolders, EachOfOverAThousandPointsIsAShot) {
  const auto command_for = [&](unsigned n) {
    std::string text;
    for (unsigned k = 0; k < n; ++k)
      text +=
          fmt::format("FORCE {}\ntime shift: 0\nf0: 1\nlatorUTM: {}\nlongorUTM: 500\ndepth: 0.5\n"
                      "source time function: 1\nfactor force source: 1\n"
                      "component dir vect source E: 0\ncomponent dir vect source N: 0\n"
                      "component dir vect source Z_UP: 1\n",
                      k, 100 + 0.05 * k);
    write("FORCESOLUTION", text);
    return "tetwave simulate a.prm --set Source/File=FORCESOLUTION";
  };
  run(command_for(1001));
  EXPECT_EQ(json("output/summary.json")["shots"].size(), 1001U);
  EXPECT_TRUE(refuses(command_for(10001), "limit of 10000 shots"));
}

// MPI needs large files to start, so the limit comes while the run waits for its parameters.
TEST_F(ShotFolders, AFailedSaveLeavesNoDraftsAndAFailedSnapshotTheTraces) {
  survey(1);
  const auto run_within = [&](unsigned bytes, const std::string &keys) {
    return shell(fmt::format("rm -f wait.prm; mkfifo wait.prm; tetwave simulate wait.prm "
                             "--set Shots=false {} & exec 3>wait.prm; prlimit --pid $! --fsize={}; "
                             "echo 'include 1.prm' >&3; exec 3>&-; wait $!",
                             keys, bytes));
  };
  const Outcome full = run_within(100'000, "--set 'Output/Trace formats=hdf5' "
                                           "--set 'Receivers/Sampling interval=1e-4'");
  EXPECT_EQ(full.status, 1);
  EXPECT_TRUE(contains(full.error, "File too large"));
  EXPECT_EQ(run("ls -A output"), ".lock\n");
  EXPECT_EQ(
      run_within(100'000, "--set Mesh/Subdivisions=12 --set 'Output/Snapshot interval=1'").status,
      0);
  EXPECT_TRUE(contains(json("output/summary.json")["warnings"].dump(), "failed-snapshot"));
  EXPECT_GT(csv("output/traces.csv").back()[0], 1.99);
}

TEST_F(ShotFolders, OddNamesOfFoldersDoNoHarm) {
  run("mkdir 'Smith, J'; printf 'x,y,z\\n0,0,-400\\n1000,0,-500\\n0,1000,-400\\n1000,1000,-500\\n' "
      ">'Smith, J/floor.csv'");
  run("OMPI_MCA_io=romio321 mpirun -n 2 " + survey(1) +
      "--set 'Mesh/Interfaces=Smith, J/floor.csv' --output 21:30 "
      "--set 'Output/Checkpoint interval=1'");
  EXPECT_TRUE(std::filesystem::exists(*this / "21:30/shot-0001/checkpoint.bin"));
  run("tetwave simulate 21:30/parameters-used.prm");
  EXPECT_LT(relative_difference(saved_traces(*this, "output/shot-0001"),
                                saved_traces(*this, "21:30/shot-0001")),
            1e-9);
}

TEST_F(ShotFolders, MistakenFiguresAreRefusedBeforeAnyLargeMesh) {
  const std::string command = "ulimit -t 20; " + survey(1) + "--set Mesh/Subdivisions= --set ";
  for (const auto &[keys, cause] :
       {std::pair{"'Mesh/Cell size=0.1 - 0.2 * z'", "cells"},
        {"Tolerance=0.02 --set 'Time/End time=1e9'", "Time/End time"},
        {"Tolerance=0.02 --set 'Time/End time=1e7'", "Time/End time"},
        {"Mesh/Subdivisions=3 --set Boundary/Default=pml --set 'Source 1/Frequency=1e-6'",
         "Source/Frequency"}})
    EXPECT_TRUE(refuses(command + keys, cause));
}

} // namespace
} // namespace tetwave::test
