#include "app/commands.h"
#include "app/output/table.h"
#include "base/text.h"
#include "physics/method_data.h"

#include <iostream>

namespace tetwave::app {
using namespace internal;
namespace {

std::string describe_origin(const AnyMethod &method) {
  if (method.is_mass_lumped())
    return method.element().reference;
  return method.penalty() == Penalty::sharp ? "SIPDG, penalty (a): sharp trace inequality"
                                            : "SIPDG, penalty (b): inscribed sphere";
}

template <int dim>
Table list_methods() {
  Table table{"",
              dim == 3 ? "Methods" : "Methods on triangles",
              {{"name", "ML is a mass-lumped element and DG a discontinuous one"},
               {"degree", "of the polynomials; a higher one needs fewer cells for a wavelength"},
               {"per cell", "the unknowns of one cell and component"},
               {"origin", "where the method was published, or its penalty"}},
              {}};
  for (const std::string &name : Method<dim>::names()) {
    const Method<dim> method(name);
    table.rows.push_back(
        {name, 1.0 * method.degree(), 1.0 * method.n_dofs_per_cell(), describe_origin(method)});
  }
  return table;
}

/// A name that both dimensions have means the tetrahedron, unless `dim` says otherwise.
AnyMethod find_method(const std::string &name_or_file, unsigned dim) {
  if (dim == 0 && !find_name(name_or_file, Method<3>::names())) {
    if (find_name(name_or_file, Method<2>::names()))
      dim = 2;
    else if (std::error_code ignored; std::filesystem::exists(name_or_file, ignored))
      dim = in_context(name_or_file,
                       [text = read_text(name_or_file)] { return parse_element_file(text).dim; });
  }
  return dim == 2 ? AnyMethod(Method<2>(name_or_file)) : Method<3>(name_or_file);
}

} // namespace

void run_elements(const std::string &name_or_file, unsigned dim) {
  if (name_or_file.empty()) {
    std::set<std::string_view> explained;
    if (dim != 2)
      std::cout << list_methods<3>().as_text(explained);
    if (dim != 3)
      std::cout << (dim == 2 ? "" : "\n") << list_methods<2>().as_text(explained);
    return;
  }
  const AnyMethod method = find_method(name_or_file, dim);
  fmt::print("{}: degree {}, {} unknowns per cell and component\n{}\n", method.name(),
             method.degree(), method.n_dofs_per_cell(), describe_origin(method));
  if (!method.is_mass_lumped()) {
    const CellRule rule = mass_rule(method);
    const RealMatrix values = values_at(basis_of(method), rule.points);
    const RealMatrix mass = values.transpose() * weights_of(rule).asDiagonal() * values;
    fmt::print("The basis is orthonormal to {:.1e}\n",
               (mass - RealMatrix::Identity(mass.rows(), mass.cols())).cwiseAbs().maxCoeff());
    return;
  }
  const LumpedElement &element = method.element();
  fmt::print("Nodes: 1 per vertex, {} per edge, {} inside. The space has degrees up to {}.\n\n",
             element.nodes_per_edge,
             method.dim == 3
                 ? fmt::format("{} per face, {}", element.nodes_per_face, element.nodes_inside)
                 : std::to_string(element.nodes_per_face),
             element.basis.max_degree());
  Table orbits{"",
               "Orbits",
               {{"barycentric point",
                 "a node as shares of the vertices; each other order of them is a node too"},
                {"weight", method.dim == 3 ? "of each such node, in a cell of volume 1/6"
                                           : "of each such node, in a cell of area 1/2"}},
               {}};
  for (std::size_t q = 0; q < element.nodes.points.size(); ++q)
    if (const Barycentric &point = element.nodes.points[q];
        std::is_sorted(point.rbegin(), point.rend()))
      orbits.rows.push_back(
          {fmt::format("{:.12f}", fmt::join(point.begin(), point.begin() + method.dim + 1, " ")),
           fmt::format("{:.12e}", element.nodes.weights[q] / simplices_in_cube(method.dim))});
  fmt::print("{}\n", orbits.as_text());
  for (const auto &[check, finding] : element.checks)
    fmt::print("passed {}: {}\n", check, finding);
}

} // namespace tetwave::app
