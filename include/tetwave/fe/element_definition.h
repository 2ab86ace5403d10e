#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

namespace tetwave {

namespace internal {
struct LumpedElement;
}

/// A verified mass-lumped element: its nodes, weights and polynomial space. Elements are data; the
/// built-in ones are the files in `elements/`. Copies are cheap.
///
/// Every way of making one throws an InputError that names each check that fails: unisolvence,
/// positive weights, exactness, conformity, containing P_p.
template <int dim>
class ElementDefinition {
public:
  /// A built-in element by name in any letter case, or else the element file at that path.
  ElementDefinition(const std::string &name_or_file);
  ElementDefinition(const char *name_or_file) : ElementDefinition(std::string(name_or_file)) {}

  static ElementDefinition from_file(const std::filesystem::path &file);

  /// From the contents of an element file. `default_name` serves if they give no name.
  static ElementDefinition from_text(const std::string &text, const std::string &default_name);

  static std::vector<std::string> built_in_names();

  const std::string &name() const;

  /// The largest p for which the element is made to hold P_p; its bubbles have higher degrees.
  unsigned degree() const;

  unsigned n_nodes() const;

  /// For the library's own use.
  const internal::LumpedElement &data() const { return *element; }

private:
  explicit ElementDefinition(std::shared_ptr<const internal::LumpedElement> element)
      : element(std::move(element)) {}

  std::shared_ptr<const internal::LumpedElement> element;
};

} // namespace tetwave
