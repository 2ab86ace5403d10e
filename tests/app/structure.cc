// The source keeps the order that docs/architecture.md gives.

#include <support/program.h>

#include <base/text.h>

#include <set>

namespace tetwave::test {
namespace {

std::vector<std::string> found_lines(const std::string &command) {
  std::vector<std::string> lines =
      internal::split(Workspace().shell("cd $SOURCE; " + command).out, "\n");
  lines.erase(std::remove(lines.begin(), lines.end(), ""), lines.end());
  return lines;
}

TEST(Structure, EachFolderUsesOnlyThoseAboveIt) {
  const std::vector<std::string> folders =
      found_lines(R"(sed -n '/^| Folder/,/^$/s/^| `\([a-z]*\)` |.*/\1/p' docs/architecture.md)");
  EXPECT_EQ(folders.size(), found_lines("ls -d source/*/").size());
  std::set<std::string> allowed;
  for (const std::string &folder : folders) {
    allowed.insert(folder);
    const std::vector<std::string> used =
        found_lines(R"(grep -rhoP '#include "\K[a-z]+(?=/)' source/)" + folder + " | sort -u");
    EXPECT_FALSE(used.empty()) << folder;
    for (const std::string &other : used)
      EXPECT_EQ(allowed.count(other), 1U) << folder << " uses " << other;
  }
}

TEST(Structure, TheCoreKnowsNoSetUpAndNoKey) {
  const std::string search =
      R"(grep -rlP 'SimulationSetup|simulation/setup\.h|".*\b[A-Z][a-z ]+/[A-Z]' )";
  EXPECT_EQ(found_lines(search + "source/{time,physics,space,operators,waves}"),
            std::vector<std::string>());
  EXPECT_FALSE(found_lines(search + "source/simulation").empty());
}

} // namespace
} // namespace tetwave::test
