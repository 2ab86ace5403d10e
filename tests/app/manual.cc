#include <support/program.h>

#include <base/text.h>

#include <fmt/format.h>

namespace tetwave::test {
namespace {

namespace fs = std::filesystem;

TEST(Manual, ParameterReferenceIsCurrent) {
  EXPECT_EQ(Workspace().run("tetwave parameters --markdown"),
            contents(source_file("docs/parameters.md")));
}

// A command that is too slow for this says so in a comment, such as "# 7 minutes".
TEST(Manual, QuickCommandsRunAsWritten) {
  const Workspace space;
  space.run(
      "mkdir build docs; ln -s \"$(command -v tetwave)\" build; cp -r $SOURCE/{prm,examples} .");
  std::vector<fs::path> pages{source_file("README.md")};
  for (const fs::directory_entry &entry : fs::directory_iterator(source_file("docs")))
    if (entry.path().extension() == ".md")
      pages.push_back(entry.path());
  unsigned n_run = 0;
  for (const fs::path &page : pages)
    for (const std::string &line : internal::split(contents(page), "\n")) {
      const auto begins = [&](const char *start) { return line.rfind(start, 0) == 0; };
      if (!(begins("build/tetwave ") || begins("gmsh ") || begins("mpirun ")) ||
          line.find(" minute") != std::string::npos)
        continue;
      const Outcome outcome = space.shell(line);
      EXPECT_EQ(outcome.status, 0) << page << ": " << line << '\n' << outcome.error;
      ++n_run;
    }
  EXPECT_GE(n_run, 10U);
}

TEST(ParameterFiles, TheQuickStudiesGiveReports) {
  const Workspace space;
  for (const char *name : {"anisotropy", "flattening"}) {
    space.run(fmt::format("tetwave dispersion $SOURCE/prm/{}.prm", name));
    EXPECT_EQ(space.json("output/results.json")["complete"], true) << name;
    EXPECT_TRUE(contains(contents(space / "output/report.html"), "id=\"conclusion\"")) << name;
  }
}

} // namespace
} // namespace tetwave::test
