#include <support/program.h>

#include <fe/lumped_element.h>
#include <fe/tabulation.h>
#include <tetwave/design/design.h>

namespace tetwave::test {
namespace {

using internal::Json;

template <int dim>
void expect_found_again(const std::string &folder) {
  for (const std::string &name : only_quick(ElementDefinition<dim>::built_in_names())) {
    const Json file = internal::parse_json(contents(source_file(folder + name + ".json")));
    ElementPattern pattern{dim,
                           file["degree"],
                           file["space"],
                           {},
                           file["exact_for"].get<std::string>()[0] == 'P'
                               ? LumpingCondition::classical
                               : LumpingCondition::weak};
    for (const Json &orbit : file["orbits"])
      pattern.orbits.push_back(orbit["orbit"]);
    const internal::RealVector expected =
        internal::weights_of(ElementDefinition<dim>(name).data().nodes);
    double nearest = 1;
    for (const DesignedElement &found : design_elements(pattern))
      nearest = std::min(
          nearest,
          (internal::weights_of(ElementDefinition<dim>::from_text(found.text, "").data().nodes) -
           expected)
              .norm());
    EXPECT_LT(nearest, 1e-13) << name;
  }
}

TEST(Design, FindsEveryBuiltInElementAgain) {
  expect_found_again<2>("elements/triangles/");
  expect_found_again<3>("elements/");
}

TEST(Design, PolishesToThirtyDigits) {
  const std::string rounded =
      R"({"degree": 2, "space": [[1, 0, 0], [1, 1, 0], [1, 1, 1]], "orbits": [
      {"orbit": "vertex", "weight": 0.025}, {"orbit": "edge_mid", "weight": 0.067}, {"orbit": "centre", "weight": 0.22}]})";
  EXPECT_TRUE(contains(polish_element(rounded).text, "0.0" + std::string(31, '6')));
}

TEST(Design, SpendsFreeParametersAndIgnoresThreads) {
  const ElementPattern pattern{2, 2, {{1, 0, 0}, {1, 1, 0}, {2, 1, 1}}, {}};
  DesignOptions options;
  const auto steps_for = [&](DesignGoal goal) {
    options.goal = goal;
    options.n_threads = 1;
    const DesignedElement found = design_elements(pattern, options).at(0);
    options.n_threads = 3;
    EXPECT_EQ(design_elements(pattern, options).at(0).text, found.text);
    EXPECT_EQ(found.n_free_parameters, 1U);
    const ElementCost cost = measure_cost(ElementDefinition<2>::from_text(found.text, ""));
    return cost.steps_per_period / cost.elements_per_wavelength;
  };
  EXPECT_LT(steps_for(DesignGoal::step), steps_for(DesignGoal::error));
}

TEST(Design, SearchesResumesAndRefuses) {
  const Workspace space;
  space.write("a.prm", "set Dimension = 2\nset Degree = 2, 3\n");
  space.run("tetwave design a.prm --output whole --set Ranking/Count=1");
  const Json whole = space.json("whole/design.json");
  EXPECT_GE(whole["ranking"].size(), 4U);
  space.run("tetwave elements whole/D3n12-1.json");
  space.run("tetwave design a.prm --set 'Search/Time limit=1e-9' --set Ranking/Count=0");
  EXPECT_EQ(space.json("output/design.json")["complete"], false);
  EXPECT_TRUE(space.refuses("tetwave design a.prm", "--resume"));
  EXPECT_TRUE(
      space.refuses("tetwave design a.prm --resume --set Search/Seed=2", "other parameters"));
  space.run("tetwave design a.prm --resume --set Ranking/Count=0");
  EXPECT_EQ(space.json("output/design.json")["elements"], whole["elements"]);
  EXPECT_TRUE(space.refuses("tetwave design $SOURCE/prm/design.prm --set Degree=4",
                            "all polynomials of degree 4"));
  EXPECT_TRUE(space.refuses("tetwave design $SOURCE/prm/design.prm --set Orbits=vertex",
                            "vertex, edge, face, cell4"));
  EXPECT_TRUE(space.refuses("tetwave dispersion $SOURCE/prm/triangles.prm --set Methods=ML3n32",
                            "for tetrahedra"));
}

TEST(Design, PolishingLeavesASearchAlone) {
  const Workspace space;
  space.write("a.prm",
              "set Dimension = 2\nset Degree = 2\nsubsection Ranking\nset Count = 0\nend\n");
  space.run("tetwave design a.prm");
  const std::string search = contents(space / "output/design.json");
  space.write("b.prm", "set Polish = output/D2n7-1.json\nsubsection Ranking\nset Count = 0\nend\n");
  space.run("tetwave design b.prm");
  EXPECT_EQ(contents(space / "output/design.json"), search);
  EXPECT_EQ(space.json("output/polished-1/design.json")["elements"].size(), 1U);
}

} // namespace
} // namespace tetwave::test
