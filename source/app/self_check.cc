#include "app/commands.h"
#include "app/output/table.h"
#include "fe/conformity.h"

#include <iostream>

namespace tetwave::app {
using namespace internal;

namespace {

template <int dim>
bool check_elements(Table &table) {
  bool all_conform = true;
  for (const std::string &name : ElementDefinition<dim>::built_in_names()) {
    const std::string label = dim == 3 ? name : name + " (2-D)";
    try {
      const ConformityErrors errors = measure_conformity<dim>(name);
      const bool conforms =
          std::max({errors.jump, errors.support_points, errors.off_diagonal_mass}) < 1e-10;
      table.rows.push_back({label, errors.jump, errors.support_points, errors.off_diagonal_mass,
                            conforms ? "passed" : "FAILED"});
      all_conform = all_conform && conforms;
    } catch (const InputError &refusal) {
      table.rows.push_back({label, "", "", "", fmt::format("refused: {}", refusal.what())});
      all_conform = false;
    }
  }
  return all_conform;
}

} // namespace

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
  const bool tetrahedra_conform = check_elements<3>(table);
  const bool triangles_conform = check_elements<2>(table);
  std::cout << table.as_text();
  return tetrahedra_conform && triangles_conform;
}

} // namespace tetwave::app
