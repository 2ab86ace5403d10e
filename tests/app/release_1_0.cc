// What users made with release 1.0 goes on working.

#include <support/simulations.h>

namespace tetwave::test {
namespace {

using internal::Json;

class Release10 : public testing::Test, protected Workspace {
protected:
  Release10() { run("cp -r $SOURCE/tests/data/release-1.0/* ."); }

  double distance_from_stored(const std::string &name) const {
    run("mkdir -p stored; cp " + name + ".csv stored/traces.csv");
    const auto header = [&](const std::string &folder) {
      return run("head -n 1 " + folder + "/traces.csv");
    };
    EXPECT_EQ(header("output"), header("stored"));
    return relative_difference(saved_traces(*this), saved_traces(*this, "stored"));
  }
};

/// Every field is still there, and every number but those that depend on the machine is the same.
void expect_same_fields(const Json &now, const Json &stored) {
  const Json flat_now = now.flatten();
  const Json flat_stored = stored.flatten();
  for (const auto &field : flat_stored.items()) {
    ASSERT_TRUE(flat_now.contains(field.key())) << field.key();
    const auto is_about = [&](const char *word) { return contains(field.key(), word); };
    if (is_about("version") || is_about("seconds") || is_about("memory") ||
        is_about("wave_vector")) // any of several equivalent ones
      continue;
    if (field.value().is_number())
      EXPECT_TRUE(is_close(flat_now[field.key()], field.value(), 1e-4)) << field.key();
    else
      EXPECT_EQ(flat_now[field.key()], field.value()) << field.key();
  }
}

// Both have absorbing faces, whose error of order 1 in the step is corrected. Without those faces
// the traces are as they were; with them, they are nearer to those of a far shorter step.
TEST_F(Release10, ParameterAndElementFilesGiveTheSameTraces) {
  run("cp $SOURCE/tests/data/release-1.4/undamped-* .");
  for (const auto &[name, undamped, interval] :
       {std::tuple{"layers", "Default=neumann", 0.013}, {"element-file", "Sponge=", 0.01}}) {
    const std::string command = fmt::format(
        "tetwave simulate {}.prm --set 'Receivers/Sampling interval={}'", name, interval);
    run(command + " --set Boundary/" + undamped);
    EXPECT_LT(distance_from_stored(std::string("undamped-") + name), 1e-9) << name;
    run(command);
    run(command + " --set Time/Step=0.0005 --output fine");
    EXPECT_LT(distance_from_stored(name), 1e-3) << name;
    const std::vector<double> fine = saved_traces(*this, "fine");
    EXPECT_LT(relative_difference(saved_traces(*this), fine),
              relative_difference(saved_traces(*this, "stored"), fine))
        << name;
  }
}

TEST_F(Release10, CheckpointsResume) {
  for (const std::string name : {"layers", "element-file", "vertex-source"}) {
    const std::string said = run(fmt::format("mkdir -p output; cp {0}.bin output/checkpoint.bin; "
                                             "mpirun -n 3 tetwave simulate {0}.prm --resume 2>&1",
                                             name));
    EXPECT_TRUE(contains(said, "Resuming at step"));
    EXPECT_LT(distance_from_stored(name), name == "vertex-source" ? 1e-9 : 1e-3) << name;
    std::array early{saved_traces(*this), saved_traces(*this, "stored")};
    for (std::vector<double> &values : early)
      values.resize(values.size() / 4); // before the checkpoint
    EXPECT_LT(relative_difference(early[0], early[1]), 1e-9) << name;
  }
}

TEST_F(Release10, StudiesGiveTheSameResults) {
  run("tetwave dispersion dispersion.prm");
  expect_same_fields(json("output/results.json"), json("dispersion.json"));
  run("tetwave advise advise.prm --set Methods=ML3n32"); // the ranking depends on timings
  expect_same_fields(json("output/advice.json")["methods"][0], json("advise.json")["methods"][0]);
}

TEST_F(Release10, EveryKeyIsAccepted) {
  for (const char *folder : {".", "$SOURCE/tests/data/release-1.4"})
    for (const char *command : {"dispersion", "simulate", "advise"}) {
      const Outcome outcome =
          shell(fmt::format("tetwave {0} {2}/keys-{0}.prm --set Method{1}=ML2n15", command,
                            command[0] == 's' ? "" : "s", folder));
      EXPECT_EQ(outcome.status, 0) << outcome.error;
    }
  EXPECT_EQ(
      shell("tetwave design $SOURCE/tests/data/release-1.4/keys-design.prm --set Degree=1").status,
      0);
}

} // namespace
} // namespace tetwave::test
