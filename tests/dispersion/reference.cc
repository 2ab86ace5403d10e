#include <support/program.h>

#include <fmt/format.h>

namespace tetwave::test {
namespace {

using internal::Json;

void compare_with_reference(const std::string &model) {
  const Workspace space;
  const Json rows = test_data("reference.json")[model];
  ASSERT_EQ(rows.size(), 17U);
  for (const Json &row : rows) {
    SCOPED_TRACE(row["method"]);
    space.write("a.json", Json{{"Methods", row["method"]},
                               {"Material",
                                {{"Model", model},
                                 {"P wave speed", model == "elastic" ? 2 : 1},
                                 {"S wave speed", 1}}},
                               {"Analysis",
                                {{"Elements per wavelength", row["elements_per_wavelength"]},
                                 {"Directions", row["direction"]},
                                 {"Constants", false},
                                 {"Direction maps", "none"}}}}
                              .dump());
    space.run("tetwave dispersion a.json");
    const Json run = space.json("output/results.json")["runs"][0];
    EXPECT_EQ(run["n0"], row["n0"]);
    EXPECT_EQ(run["nonzeros"], row["nonzeros"]);
    for (const char *key : {"s_max", "dt", "penalty"})
      if (row.contains(key)) {
        EXPECT_TRUE(is_close(run[key], row[key], 1e-4)) << key;
      }
    for (const std::string key : {"e_disp", "e_vec"}) {
      EXPECT_TRUE(is_close(run["errors"][0]["directions"][0][key], row[key], 1e-3, 1e-12)) << key;
      EXPECT_TRUE(is_close(run["errors"][0][key], row["worst_" + key], 1e-2, 1e-12)) << key;
    }
  }
}

TEST(AcousticReference, EveryRowAgrees) {
  compare_with_reference("acoustic");
}

TEST(ElasticReference, EveryRowAgrees) {
  compare_with_reference("elastic");
}

TEST(PublishedTables, AreReproduced) {
  const Workspace space;
  const Json paper = test_data("../../source/app/dispersion/published.json");
  unsigned n_compared = 0;
  for (const std::string model : {"acoustic", "elastic"}) {
    space.run(fmt::format("tetwave dispersion $SOURCE/prm/paper-{}.prm", model));
    const Json results = space.json("output/results.json");
    for (const Json &run : results["runs"]) {
      const std::string method = run["method"];
      SCOPED_TRACE(fmt::format("{} {}", model, method));
      for (const char *key : {"e_disp", "e_vec"}) {
        EXPECT_TRUE(is_close(run["constants"][key], paper["leading_constants"][model][method][key],
                             0.03, 1e-9))
            << key;
        ++n_compared;
      }
      for (const Json &target : run["targets"])
        for (const auto &figure : paper["acoustic_cost"][target["target"].dump()][method].items()) {
          EXPECT_TRUE(is_close(target["asymptotic"][figure.key()], figure.value(), 0.07, 1e-9))
              << figure.key();
          ++n_compared;
        }
    }
  }
  EXPECT_EQ(n_compared, 160U);
}

} // namespace
} // namespace tetwave::test
