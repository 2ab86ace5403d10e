// What a batch system does to a job.

#include <support/simulations.h>

#include <base/checksum.h>

#include <csignal>
#include <random>

namespace tetwave::test {
namespace {

using internal::Json;

class Batch : public testing::Test, protected Workspace {
protected:
  Batch() {
    write("a.prm", "set Method = ML2n15\nsubsection Mesh\n set Subdivisions = 4\nend\n"
                   "subsection Source\n set Position = 0, 0, 0\n set Frequency = 0.2\nend\n"
                   "subsection Receivers\n set Positions = 0.5, 0, 0.5; 0, -0.7, 0.1\nend\n"
                   "subsection Time\n set End time = 8\nend\n");
  }

  /// Starts a run that would not end, and waits until it steps.
  static std::string start_endless(const std::string &launcher) {
    return "set -m; rm -f log; " + launcher + command +
           "--resume --set 'Time/End time=1e6' --set Time/Step=0.0625 2>log >&2 & "
           "until grep -qs 'steps of' log; do sleep 0.01; done; sleep 0.1; ";
  }

  static constexpr const char *command = "tetwave simulate a.prm ";
  const std::string with_checkpoints =
      command + std::string("--set 'Output/Checkpoint interval=3' ");
};

TEST_F(Batch, ASignalSavesTheRunAndItsTraces) {
  std::size_t n_samples = 0;
  for (const auto &[launcher, signal] : {std::pair{"", SIGINT},
                                         {"mpirun -n 2 ", SIGUSR1},
                                         {"mpirun -n 3 ", SIGTERM},
                                         {"", SIGTERM}}) {
    // After SIGTERM mpirun soon kills the ranks, which would be a race; a batch system signals
    // each.
    const bool to_each = *launcher != 0 && signal == SIGTERM;
    const Outcome outcome = shell(start_endless(launcher) +
                                  fmt::format("kill -{} {}; wait $!", signal,
                                              to_each ? "$(cat /proc/$!/task/*/children)" : "$!"));
    EXPECT_EQ(outcome.status, 128 + signal) << contents(*this / "log");
    const Json summary = json("output/summary.json");
    EXPECT_EQ(summary["complete"], false);
    EXPECT_EQ(summary["warnings"].back()["kind"], "interrupted");
    EXPECT_GT(csv("output/traces.csv").size(), n_samples);
    n_samples = csv("output/traces.csv").size();
  }
  const std::string before = contents(*this / "output/checkpoint.bin");
  EXPECT_TRUE(refuses(command, "--resume"));
  EXPECT_EQ(contents(*this / "output/checkpoint.bin"), before);

  const std::string to_the_end = fmt::format("{} --set Time/Step=0.0625 --set 'Time/End time={}' ",
                                             command, 0.0625 * static_cast<double>(n_samples + 20));
  run(to_the_end + "--resume; " + to_the_end + "--output whole");
  EXPECT_LT(relative_difference(saved_traces(*this), saved_traces(*this, "whole")), 1e-9);
  EXPECT_EQ(shell(command).status, 0); // it has finished
}

TEST_F(Batch, ABusyFolderIsRefusedAndADeadRunsIsNot) {
  EXPECT_TRUE(refuses(start_endless("") + "trap 'kill -KILL $!; wait' EXIT; " + command, "in use"));
  EXPECT_EQ(shell(command).status, 0);
}

TEST_F(Batch, AChangedKeyIsHeededOrRefusedByName) {
  const std::string snapshots = with_checkpoints + "--set 'Output/Snapshot interval=";
  run(snapshots + "2'");
  for (const std::string key : {"Time/Step fraction", "Material/Density", "Source/Amplitude"})
    EXPECT_TRUE(refuses(with_checkpoints + "--resume --set '" + key + "=0.5'", key));
  const char *count =
      "; grep -c DataSet output/snapshots/snapshots.pvd; ls output/snapshots | wc -l";
  EXPECT_EQ(run(snapshots + "5' --resume --set 'Time/End time=16' >said" + count), "7\n8\n");
  EXPECT_EQ(run(snapshots + "0' --resume --set 'Time/End time=20' >said" + count), "7\n8\n");
}

TEST_F(Batch, AFailedCheckpointKeepsTheOldOneAndTheRun) {
  run(with_checkpoints);
  const std::string before = contents(*this / "output/checkpoint.bin");
  const std::string longer = with_checkpoints + "--resume --set 'Time/End time=12'";
  const auto expect_kept = [&] {
    EXPECT_EQ(json("output/summary.json")["warnings"].back()["kind"], "failed-checkpoint");
    EXPECT_GT(csv("output/traces.csv").back()[0], 11.9);
    EXPECT_EQ(contents(*this / "output/checkpoint.bin"), before);
  };
  // MPI needs large files to start, so the limit comes while the run waits for its parameters.
  for (const char *launcher : {"", "mpirun -n 1 "}) {
    run(fmt::format(
        "rm -f wait.prm output/summary.json; mkfifo wait.prm; "
        "{}sh -c 'echo $$ >pid; exec \"$@\"' sh {} & exec 3>wait.prm; "
        "prlimit --pid $(cat pid) --fsize={}; echo 'include a.prm' >&3; exec 3>&-; wait $!",
        launcher,
        "tetwave simulate wait.prm --set Output/Frames=0" + longer.substr(longer.find(" --set")),
        before.size() - 1000));
    expect_kept();
  }
  run("ln -s ../a.prm output/.checkpoint.bin.part; mpirun -n 2 " + longer);
  expect_kept();
  EXPECT_TRUE(contains(contents(*this / "output/.checkpoint.bin.part"), "ML2n15"));
}

TEST_F(Batch, OtherFilesAreNeitherRemovedNorTakenIn) {
  run("mkdir -p output scratch; ln -s ../scratch output/snapshots; echo mine >own; "
      "ln -s ../own output/traces.csv; cp own scratch/snapshot-edited.vtu; "
      "cp own scratch/snapshot-000000000.vtu");
  run(command + std::string("--set 'Output/Snapshot interval=4'"));
  EXPECT_EQ(run("grep -c DataSet scratch/snapshots.pvd"), "3\n");
  run(command);
  EXPECT_TRUE(std::filesystem::is_symlink(*this / "output/snapshots"));
  EXPECT_EQ(run("cat own output/traces.csv.kept-1 scratch/*"), "mine\nmine\nmine\nmine\n");
}

TEST_F(Batch, AFaultOnOneRankEndsAll) {
  write("r.txt", "0 0 0.9\n");
  run("mkdir other");
  write("apart", R"([ "${PMIX_RANK:-$PMI_RANK}" = 0 ] || cd other; exec "$@")");
  const std::string each = command + std::string("--set Receivers/File=r.txt");
  for (const auto &[before, cause] : {std::pair{"true", "a.prm: cannot be read"},
                                      {"cp a.prm other", "r.txt: cannot be read"},
                                      {"echo 'set Method = ML1' >>other/a.prm", "rank 1"}}) {
    const Outcome outcome =
        shell(fmt::format("{}; timeout 60 mpirun -n 2 sh apart {}", before, each));
    EXPECT_EQ(outcome.status, 2);
    EXPECT_TRUE(contains(outcome.error, cause));
  }
}

TEST(Checksums, OfStretchesGiveThatOfTheWhole) {
  std::mt19937 random(4);
  std::string bytes(5000, 0);
  std::generate(bytes.begin(), bytes.end(), random);
  std::uint32_t checksum = 0;
  for (std::size_t first = 0; first < bytes.size();) {
    const std::string stretch = bytes.substr(first, random() % 700);
    first += stretch.size();
    checksum ^= internal::checksum_share(stretch, bytes.size() - first);
  }
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  EXPECT_EQ(checksum, crc.checksum());
}

} // namespace
} // namespace tetwave::test
