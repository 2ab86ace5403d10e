#include "app/commands.h"
#include "app/output/table.h"
#include "dealii/faults.h"
#include "dealii/patch_probes.h"
#include "numerics/conformity.h"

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
      const bool is_plain = !needs_variants<dim>(name);
      const double of_matrix_free = is_plain ? measure_matrix_free<dim>(name) : 0;
      const bool conforms = std::max({errors.jump, errors.support_points, errors.off_diagonal_mass,
                                      of_matrix_free}) < 1e-10;
      table.rows.push_back({label, errors.jump, errors.support_points, errors.off_diagonal_mass,
                            of_matrix_free, conforms ? "passed" : "FAILED"});
      if (!is_plain) {
        table.rows.back()[4] = "";
        table.rows.back()[5] = conforms ? "passed, by edge directions" : "FAILED";
      }
      all_conform = all_conform && conforms;
    } catch (const InputError &refusal) {
      table.rows.push_back({label, "", "", "", "", fmt::format("refused: {}", refusal.what())});
      all_conform = false;
    }
  }
  return all_conform;
}

} // namespace

bool run_self_check() {
  Table table{
      "",
      "Largest errors on a shuffled mesh, after a renumbering",
      {{"element", "a built-in element, as a scalar, as a vector and in an FESystem"},
       {"jump", "of a random function across faces; round-off if the element is continuous"},
       {"support points", "the distance between the places that cells and faces give one unknown"},
       {"off-diagonal mass",
        "the largest such entry of the mass matrix, over the smallest on its diagonal"},
       {"MatrixFree", "the relative difference between its energy and that of FEValues"},
       {"result", "whether the element works with this deal.II"}},
      {}};
  const bool tetrahedra_conform = check_elements<3>(table);
  const bool triangles_conform = check_elements<2>(table);
  std::cout << table.as_text();
  if (TETWAVE_FAULT_MULTIGRID &&
      (patch_probes().multigrid_is_mended == nullptr || !patch_probes().multigrid_is_mended()))
    std::cout << "\nThe patches do not mend all faults of this deal.II. What would go wrong "
                 "throws an exception: see docs/dealii.md.\n";
  return tetrahedra_conform && triangles_conform;
}

} // namespace tetwave::app
