#pragma once

#include "fe/polynomials.h"
#include "fe/quadrature_rules.h"

#include <optional>
#include <string>
#include <string_view>

namespace tetwave::internal {

constexpr unsigned max_element_nodes = 200;
constexpr unsigned max_element_degree = 7;
constexpr unsigned max_space_degree = 12;

/// A rule is exact for P_degree, or for the products of P_degree with the element's space.
struct Exactness {
  bool times_space = false;
  unsigned degree = 0;
};

/// What an element file says, with its orbits expanded but not yet verified.
struct ElementFile {
  std::string name;
  std::string reference;
  unsigned dim = 3;
  unsigned degree = 0;
  std::vector<Exponents> space;
  CellRule nodes;
  std::optional<Exactness> exact_for;
  std::optional<CellRule> stiffness_rule;
};

/// The monomials that are permutations of some, by ascending degree.
std::vector<Exponents> symmetric_closure(const std::vector<Exponents> &generators, unsigned dim);

ElementFile parse_element_file(const std::string &text);

/// Names and contents of the files in `elements/`; the build generates the definition.
const std::vector<std::pair<std::string_view, std::string_view>> &
built_in_element_files(unsigned dim);

/// An ending for the message of a failed check, if rounded figures could explain its error.
std::string advice_on_digits(double error);

} // namespace tetwave::internal
