#include "app/commands.h"
#include "app/output/table.h"
#include "physics/method_data.h"

#include <iostream>

namespace tetwave::app {
using namespace internal;
namespace {

std::string describe_origin(const Method<3> &method) {
  if (method.is_mass_lumped())
    return method.element().data().reference;
  return method.penalty() == Penalty::sharp ? "SIPDG, penalty (a): sharp trace inequality"
                                            : "SIPDG, penalty (b): inscribed sphere";
}

void list_methods() {
  Table table{"",
              "Methods",
              {{"name", "ML is a mass-lumped element and DG a discontinuous one"},
               {"degree", "of the polynomials; a higher one needs fewer cells for a wavelength"},
               {"per cell", "the unknowns of one cell and component"},
               {"origin", "where the method was published, or its penalty"}},
              {}};
  for (const std::string &name : Method<3>::names()) {
    const Method<3> method(name);
    table.rows.push_back(
        {name, 1.0 * method.degree(), 1.0 * method.n_dofs_per_cell(), describe_origin(method)});
  }
  std::cout << table.as_text();
}

} // namespace

void run_elements(const std::string &name_or_file) {
  if (name_or_file.empty()) {
    list_methods();
    return;
  }
  const Method<3> method(name_or_file);
  fmt::print("{}: degree {}, {} unknowns per cell and component\n{}\n", method.name(),
             method.degree(), method.n_dofs_per_cell(), describe_origin(method));
  if (!method.is_mass_lumped()) {
    const CellRule rule = mass_rule(method);
    const RealMatrix values = basis_of(method).values(rule.points);
    const RealMatrix mass = values.transpose() * rule.weight_vector().asDiagonal() * values;
    fmt::print("The basis is orthonormal to {:.1e}\n",
               (mass - RealMatrix::Identity(mass.rows(), mass.cols())).cwiseAbs().maxCoeff());
    return;
  }
  const LumpedElement &element = method.element().data();
  fmt::print("Nodes: 1 per vertex, {} per edge, {} per face, {} inside. The space has degrees up "
             "to {}.\n\n",
             element.nodes_per_edge, element.nodes_per_face, element.nodes_inside,
             element.basis.max_degree());
  Table orbits{"",
               "Orbits",
               {{"barycentric point",
                 "a node as shares of the four vertices; each other order of them is a node too"},
                {"weight", "of each such node, in a cell of volume 1/6"}},
               {}};
  for (std::size_t q = 0; q < element.nodes.points.size(); ++q)
    if (const Barycentric &point = element.nodes.points[q];
        std::is_sorted(point.rbegin(), point.rend()))
      orbits.rows.push_back({fmt::format("{:.12f}", fmt::join(point, " ")),
                             fmt::format("{:.12e}", element.nodes.weights[q] / 6)});
  fmt::print("{}\n", orbits.as_text());
  for (const auto &[check, finding] : element.checks)
    fmt::print("passed {}: {}\n", check, finding);
}

} // namespace tetwave::app
