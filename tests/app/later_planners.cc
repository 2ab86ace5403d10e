// A checkpoint goes on with its own mesh and scheme, whatever a release would choose anew.

#include <support/stored_traces.h>

#include <base/checksum.h>

namespace tetwave::test {
namespace {

using internal::Json;

/// A checkpoint in three parts, without its checksum.
struct SplitCheckpoint {
  explicit SplitCheckpoint(const std::string &bytes) {
    const std::size_t first = bytes.find('\n') + 1;
    const std::size_t last = bytes.find('\n', first);
    signature = bytes.substr(0, first);
    header = Json::parse(bytes.substr(first, last - first));
    rest = bytes.substr(last, bytes.size() - last - 9);
  }

  std::string joined() const {
    const std::string bytes = signature + header.dump() + rest;
    return fmt::format("{}{:08x}\n", bytes, internal::checksum_share(bytes, 0));
  }

  std::string signature;
  Json header;
  std::string rest;
};

// Other keys stand in for another release: their checkpoint is made to claim the plain keys.
TEST(LaterPlanners, DoNotBreakARestart) {
  const Workspace space;
  const std::string plain =
      "tetwave simulate $SOURCE/tests/data/release-1.4/media.prm --set Time/Step=0.02 ";
  space.run(plain + "--output plain");
  const Json claims = SplitCheckpoint(contents(space / "plain/checkpoint.bin")).header;
  for (const char *keys :
       {"'Boundary/PML refinement=2'", "'Material/Q error=0.2'", "Mesh/Subdivisions=3,1,2"}) {
    const std::string other = plain + "--set " + keys;
    space.run("rm -rf output; " + other);
    space.run(other + " --set 'Time/End time=4' --output whole");
    const std::string resume = "mpirun -n 2 " + plain + "--set 'Time/End time=4' --resume";
    EXPECT_TRUE(contains(space.shell(resume).error, "of a run with another")) << keys;

    SplitCheckpoint stored(contents(space / "output/checkpoint.bin"));
    EXPECT_EQ(stored.header["format"], 2);
    stored.header["labels"] = claims["labels"];
    const char *request = "attenuation or perfectly matched layer";
    for (const unsigned k : {1, 2})
      stored.header["requests"][request][k] = claims["requests"][request][k];
    space.write("output/checkpoint.bin", stored.joined());
    EXPECT_TRUE(contains(space.run(resume + " 2>&1"), "Resuming at step 100")) << keys;
    EXPECT_LT(relative_difference(saved_traces(space), saved_traces(space, "whole")), 1e-10)
        << keys;
  }
}

TEST(LaterPlanners, ACheckpointOfRelease15Resumes) {
  const Workspace space;
  const std::string said = space.run(
      "mkdir output old; cp $SOURCE/tests/data/release-1.5/media.bin output/checkpoint.bin; "
      "cp $SOURCE/tests/data/release-1.5/media.csv old/traces.csv; "
      "tetwave simulate $SOURCE/tests/data/release-1.4/media.prm --resume --set 'Time/End time=4' "
      "2>&1");
  EXPECT_TRUE(contains(said, "Resuming at step"));
  EXPECT_LT(difference_from_stored(space, "media"), 1e-9);
}

} // namespace
} // namespace tetwave::test
