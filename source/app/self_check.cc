#include "app/commands.h"
#include "app/output/table.h"
#include "fe/conformity.h"

#include <iostream>

namespace tetwave::app {
using namespace internal;

bool run_self_check() {
  Table table{
      "",
      "Largest errors on a shuffled mesh",
      {{"element", "a built-in element, in its scalar and its vector form"},
       {"jump", "of a random function across faces; round-off if the element is continuous"},
       {"support points", "the distance between the places that cells and faces give one unknown"},
       {"off-diagonal mass",
        "the largest such entry of the mass matrix, over the smallest on its diagonal"},
       {"result", "whether the element works with this deal.II"}},
      {}};
  bool all_conform = true;
  for (const std::string &name : ElementDefinition<3>::built_in_names()) {
    try {
      const ConformityErrors errors = measure_conformity(name);
      const bool conforms =
          std::max({errors.jump, errors.support_points, errors.off_diagonal_mass}) < 1e-10;
      table.rows.push_back({name, errors.jump, errors.support_points, errors.off_diagonal_mass,
                            conforms ? "passed" : "FAILED"});
      all_conform = all_conform && conforms;
    } catch (const InputError &refusal) {
      table.rows.push_back({name, "", "", "", fmt::format("refused: {}", refusal.what())});
      all_conform = false;
    }
  }
  std::cout << table.as_text();
  return all_conform;
}

} // namespace tetwave::app
