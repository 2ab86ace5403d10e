// FETools::get_fe_by_name() reads only numbers between an element's brackets, and add_fe_name() is
// not in deal.II's library. So names with one of our elements in them are read here.

#include "base/messages.h"
#include "base/text.h"
#include "dealii/patches/interposition.h"
#include "dealii/versions.h"

#include <tetwave/fe.h>

#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_tools.h>

namespace tetwave::internal {
namespace {

template <int dim>
using Element = std::unique_ptr<dealii::FiniteElement<dim>>;

/// The parts of a text between separators that are in no brackets.
std::vector<std::string> split_outside_brackets(const std::string &text, char separator) {
  std::vector<std::string> parts(1);
  int depth = 0;
  for (const char c : text) {
    depth += (c == '(' || c == '[' ? 1 : 0) - (c == ')' || c == ']' ? 1 : 0);
    if (c == separator && depth == 0)
      parts.emplace_back();
    else
      parts.back() += c;
  }
  return parts;
}

unsigned read_count(const std::string &text, unsigned dim) {
  return text == "d" || text == "dim" ? dim : dealii::Utilities::string_to_int(text);
}

template <int dim>
Element<dim> read_name(const std::string &name, Element<dim> (*read_any)(const std::string &)) {
  static const auto read_theirs = original(read_any);
  if (name.find("FE_SimplexMassLumped") == std::string::npos &&
      name.find("FE_SimplexOrthogonalDG") == std::string::npos)
    return read_theirs(name);
  const std::string class_name = name.substr(0, name.find_first_of("<([ "));
  const std::size_t open = name.find_first_of("([");
  if (open == std::string::npos || name.back() != (class_name == "FESystem" ? ']' : ')'))
    refuse_input("'", name, "' is not the name of an element");
  const std::string inside = trim(name.substr(open + 1, name.size() - open - 2));
  if (class_name == "FE_SimplexMassLumped")
    return std::make_unique<FE_SimplexMassLumped<dim>>(recall_by_name<dim>(inside));
  if (class_name == "FE_SimplexMassLumpedVector")
    return std::make_unique<FE_SimplexMassLumpedVector<dim>>(recall_by_name<dim>(inside));
  if (class_name == "FE_SimplexOrthogonalDG")
    return std::make_unique<FE_SimplexOrthogonalDG<dim>>(read_count(inside, dim));
  if (class_name != "FESystem")
    refuse_input("'", name, "' is not the name of an element");

  std::vector<Element<dim>> elements;
  std::vector<const dealii::FiniteElement<dim> *> parts;
  std::vector<unsigned> multiplicities;
  for (const std::string &term : split_outside_brackets(inside, '-')) {
    const std::vector<std::string> power = split_outside_brackets(term, '^');
    parts.push_back(elements.emplace_back(read_any(power.front())).get());
    multiplicities.push_back(power.size() == 1 ? 1 : read_count(trim(power.back()), dim));
  }
  return std::make_unique<dealii::FESystem<dim>>(parts, multiplicities);
}

} // namespace
} // namespace tetwave::internal

template <>
std::unique_ptr<dealii::FiniteElement<2>>
dealii::FETools::get_fe_by_name<2, 2>(const std::string &name) {
  return tetwave::internal::read_name<2>(tetwave::internal::trim(name), &get_fe_by_name<2, 2>);
}

template <>
std::unique_ptr<dealii::FiniteElement<3>>
dealii::FETools::get_fe_by_name<3, 3>(const std::string &name) {
  return tetwave::internal::read_name<3>(tetwave::internal::trim(name), &get_fe_by_name<3, 3>);
}
