#pragma once

#include <tetwave/fe/element_definition.h>

#include <algorithm>

namespace tetwave::internal {

/// The name does not tell: an element file may bear that of a built-in element.
inline bool is_built_in(const ElementDefinition<3> &element) {
  const std::vector<std::string> names = ElementDefinition<3>::built_in_names();
  return std::find(names.begin(), names.end(), element.name()) != names.end() &&
         &element.data() == &ElementDefinition<3>(element.name()).data();
}

/// For a name that is unknown in `dim`: an InputError if the other dimension has it.
void refuse_other_dimension(const std::string &name, unsigned dim);

} // namespace tetwave::internal
