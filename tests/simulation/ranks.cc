#include <support/layers.h>

namespace tetwave::test {
namespace {

TEST(Ranks, AndOperatorsAgree) {
  const Layers space;
  const std::string periodic =
      " --set Mesh/File= --set 'Mesh/Box=0,0,0;1,1,1' --set Mesh/Subdivisions=4,2,2 --set "
      "Mesh/Periodic=x,y --set Material/Density=1 --set 'Material/P wave speed=2' --set "
      "Boundary/Dirichlet= --set 'Boundary/Sponge=z max' --set 'Boundary/Sponge width=0.4'";
  for (const std::string &arguments : {std::string("--set Method=ML3n32"),
                                       {"--set Method=DG2a"},
                                       {"--set Method=ML1"},
                                       "--set Method=ML4n65" + periodic,
                                       "--set Method=DG1b" + periodic}) {
    const std::vector<double> expected = space.traces(arguments);
    for (const auto &[ranks, more] :
         {std::pair{2, " --threads 2"}, {3, ""}, {3, " --set Solver/Operator=assembled"}}) {
      const double difference =
          relative_difference(space.traces(arguments + more, ranks), expected);
      EXPECT_LT(difference, 1e-9) << arguments << more << ranks;
      std::cout << "difference " << difference << '\n';
    }
  }
}

TEST(Ranks, EachMakeTheirPartOfALatticeAndItsLayer) {
  const Layers space;
  const std::string lattice =
      "--set Method=ML2n15 --set Mesh/File= --set 'Mesh/Box=0,0,0;1,1,1' --set Mesh/Interfaces=0.4 "
      "--set Material/Density=1 --set 'Material/P wave speed=2' --set Boundary/Dirichlet= --set "
      "'Boundary/PML=x max, z max' --set 'Boundary/PML reflection=0.01' ";
  for (const char *more :
       {"--set 'Mesh/Cell size=0.08+0.2*z'", "--set 'Mesh/Cell size=0.15' --set Mesh/Periodic=y"}) {
    const std::vector<double> expected = space.traces(lattice + more);
    for (const int ranks : {2, 5})
      EXPECT_LT(relative_difference(space.traces(lattice + more, ranks), expected), 1e-9)
          << more << ranks;
  }
}

TEST(Ranks, PrintAnErrorOnce) {
  const Layers space;
  for (const char *mistake : {"Receivers/Positions=5,5,5", "Material/Density=z-0.1",
                              "Mesh/File=none.msh", "Time/Ste=1"}) {
    const Outcome outcome =
        space.shell(fmt::format("mpirun -n 3 tetwave simulate layers.prm --set '{}'", mistake));
    EXPECT_EQ(outcome.status, 2);
    EXPECT_TRUE(contains(outcome.error, "tetwave: "));
    EXPECT_EQ(outcome.error.find("tetwave: "), outcome.error.rfind("tetwave: ")) << outcome.error;
  }
}

TEST(Checkpoints, AKilledRunResumesOnOtherRanks) {
  const Layers space;
  for (const std::string method : {"ML3n32", "DG2b"}) {
    const std::string arguments = "--set Method=" + method +
                                  " --set 'Time/End time=3' --set 'Output/Checkpoint interval=0.4' "
                                  "--set 'Output/Snapshot interval=0.5'";
    const std::vector<double> expected = space.traces(arguments);
    space.run(
        "rm -r output; tetwave simulate layers.prm " + arguments +
        " & until [ -e output/checkpoint.bin ]; do sleep 0.01; done; kill -KILL $! || true; wait");
    EXPECT_LT(relative_difference(space.traces(arguments + " --resume", 3), expected), 1e-9);
    EXPECT_EQ(space.run("grep -c DataSet output/snapshots/snapshots.pvd"), "7\n");
  }
}

TEST(Checkpoints, DamageAndOtherProblemsAreRefused) {
  const Layers space;
  space.traces("--set 'Output/Checkpoint interval=0.5'", 2);
  const std::string resume = "tetwave simulate layers.prm --resume ";
  for (const auto &[change, cause] : {std::pair{"Method=ML2n15", "method"},
                                      {"Material/S wave speed=0.99", "material"},
                                      {"Boundary/Default=neumann", "boundary"},
                                      {"Source/Frequency=3.1", "wavelet"},
                                      {"Source 2/Amplitude=2", "source"},
                                      {"Receivers/Positions=0.1,0.1,0.1", "receivers"},
                                      {"Time/Step=0.0001", "step"},
                                      {"Time/End time=0.1", "end time"}})
    EXPECT_TRUE(space.refuses(resume + fmt::format("--set '{}'", change), cause));

  std::string bytes = contents(space / "output/checkpoint.bin");
  bytes[bytes.size() / 2] ^= 1;
  for (const std::string &damaged : {bytes, bytes.substr(0, 5000), std::string()}) {
    space.write("output/checkpoint.bin", damaged);
    EXPECT_TRUE(space.refuses(resume, "damaged"));
  }
}

// The run has absorbing faces, whose error of order 1 in the step stays in the first half.
TEST(Checkpoints, OfFormatOneStillOpen) {
  const Workspace space;
  for (const char *method : {"ML3n32", "DG2a"}) {
    const std::string command = fmt::format("tetwave simulate $SOURCE/tests/data/format-1/run.prm "
                                            "--set Method={} --set 'Time/End time=1'",
                                            method);
    space.run(command + " --output anew");
    space.run(
        fmt::format("mkdir -p output stored; cp $SOURCE/tests/data/format-1/{0}.bin "
                    "output/checkpoint.bin; cp $SOURCE/tests/data/release-1.4/format-1-{0}.csv "
                    "stored/traces.csv; {1} --resume",
                    method, command));
    std::vector<double> resumed = saved_traces(space);
    std::vector<double> stored = saved_traces(space, "stored");
    const std::vector<double> anew = saved_traces(space, "anew");
    EXPECT_LT(relative_difference(resumed, anew), relative_difference(stored, anew));
    constexpr std::size_t n_before_checkpoint = 9;
    resumed.resize(n_before_checkpoint);
    stored.resize(n_before_checkpoint);
    EXPECT_LT(relative_difference(resumed, stored), 1e-9);
  }
}

} // namespace
} // namespace tetwave::test
