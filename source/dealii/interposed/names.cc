// FETools::get_fe_by_name() reads only numbers between an element's brackets, and add_fe_name() is
// not in deal.II's library. So names with one of our elements in them are read here.

#include "base/errors.h"
#include "base/text.h"
#include "dealii/interposition.h"
#include "dealii/versions.h"

#include <tetwave/fe.h>

#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_tools.h>

namespace tetwave::internal {
namespace {

using Element = std::unique_ptr<dealii::FiniteElement<3>>;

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

unsigned read_count(const std::string &text) {
  return text == "d" || text == "dim" ? 3 : dealii::Utilities::string_to_int(text);
}

Element read_name(const std::string &name, Element (*read_any)(const std::string &)) {
  const std::string class_name = name.substr(0, name.find_first_of("<([ "));
  const std::size_t open = name.find_first_of("([");
  if (open == std::string::npos || name.back() != (class_name == "FESystem" ? ']' : ')'))
    reject("'{}' is not the name of an element", name);
  const std::string inside = trim(name.substr(open + 1, name.size() - open - 2));
  if (class_name == "FE_SimplexMassLumped")
    return std::make_unique<FE_SimplexMassLumped<3>>(recall_by_name(inside));
  if (class_name == "FE_SimplexMassLumpedVector")
    return std::make_unique<FE_SimplexMassLumpedVector<3>>(recall_by_name(inside));
  if (class_name == "FE_SimplexOrthogonalDG")
    return std::make_unique<FE_SimplexOrthogonalDG<3>>(read_count(inside));
  if (class_name != "FESystem")
    reject("'{}' is not the name of an element", name);

  std::vector<Element> elements;
  std::vector<const dealii::FiniteElement<3> *> parts;
  std::vector<unsigned> multiplicities;
  for (const std::string &term : split_outside_brackets(inside, '-')) {
    const std::vector<std::string> power = split_outside_brackets(term, '^');
    parts.push_back(elements.emplace_back(read_any(power.front())).get());
    multiplicities.push_back(power.size() == 1 ? 1 : read_count(trim(power.back())));
  }
  return std::make_unique<dealii::FESystem<3>>(parts, multiplicities);
}

} // namespace
} // namespace tetwave::internal

template <>
std::unique_ptr<dealii::FiniteElement<3>>
dealii::FETools::get_fe_by_name<3, 3>(const std::string &name) {
  using namespace tetwave::internal;
  static const auto read_theirs = original(&get_fe_by_name<3, 3>);
  for (const char *ours : {"FE_SimplexMassLumped", "FE_SimplexOrthogonalDG"})
    if (name.find(ours) != std::string::npos)
      return read_name(trim(name), &get_fe_by_name<3, 3>);
  return read_theirs(name);
}
