#include <tetwave/fe/element_definition.h>

#include "base/memo.h"
#include "base/messages.h"
#include "base/text.h"
#include "fe/built_in.h"
#include "fe/lumped_element.h"

namespace tetwave {

void internal::refuse_other_dimension(const std::string &name, unsigned dim) {
  for (const auto &file : built_in_element_files(5 - dim))
    if (fold_name(file.first) == fold_name(name))
      refuse_input("'", name, "' is an element for ", simplices_name(5 - dim), ", not for ",
                   simplices_name(dim));
}

template <int dim>
ElementDefinition<dim>::ElementDefinition(const std::string &name_or_file) {
  const std::vector<std::string> names = built_in_names();
  const std::optional<std::size_t> index = internal::find_name(name_or_file, names);
  if (!index) {
    std::error_code ignored;
    if (!std::filesystem::exists(name_or_file, ignored)) {
      internal::refuse_other_dimension(name_or_file, dim);
      internal::refuse_input("'", name_or_file, "' is neither a built-in element nor a file; ",
                             internal::suggest(name_or_file, names));
    }
    element = from_file(name_or_file).element;
    return;
  }
  static internal::Memo<std::size_t, ElementDefinition> verified;
  *this = verified(*index, [&] {
    return from_text(std::string(internal::built_in_element_files(dim)[*index].second),
                     names[*index]);
  });
}

template <int dim>
ElementDefinition<dim> ElementDefinition<dim>::from_file(const std::filesystem::path &file) {
  const std::string text = internal::read_text(file);
  return internal::in_context(file.string(), [&] { return from_text(text, file.stem().string()); });
}

template <int dim>
ElementDefinition<dim> ElementDefinition<dim>::from_text(const std::string &text,
                                                         const std::string &default_name) {
  internal::ElementFile file = internal::parse_element_file(text);
  if (file.dim != dim)
    internal::refuse_input("the element is for ", internal::simplices_name(file.dim), ", not for ",
                           internal::simplices_name(dim));
  if (file.name.empty())
    file.name = default_name;
  return ElementDefinition(std::make_shared<const internal::LumpedElement>(file));
}

template <int dim>
std::vector<std::string> ElementDefinition<dim>::built_in_names() {
  std::vector<std::string> names;
  for (const auto &file : internal::built_in_element_files(dim))
    names.emplace_back(file.first);
  return names;
}

template <int dim>
const std::string &ElementDefinition<dim>::name() const {
  return element->name;
}

template <int dim>
unsigned ElementDefinition<dim>::degree() const {
  return element->degree;
}

template <int dim>
unsigned ElementDefinition<dim>::n_nodes() const {
  return element->nodes.points.size();
}

template class ElementDefinition<2>;
template class ElementDefinition<3>;

} // namespace tetwave
