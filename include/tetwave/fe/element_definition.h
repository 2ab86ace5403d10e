#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

namespace tetwave {

namespace internal {
struct LumpedElement;
}

/// The nodes, weights and polynomial space of a mass-lumped element.
///
/// Elements are data, so a new one needs no code: the built-in ones are the files in `elements/`,
/// and docs/formats.md describes them. Each is verified when it is read. An InputError names each
/// check that fails: unisolvence, positive weights, exactness, conformity, and containing the
/// polynomials of its degree. Copies are cheap.
///
/// @code
/// const auto element = tetwave::ElementDefinition<3>::from_file("my-element.json");
/// const tetwave::FE_SimplexMassLumped<3> fe(element);
/// @endcode
template <int dim>
class ElementDefinition {
public:
  /// @param name_or_file The name of a built-in element in any letter case, or else the path of an
  ///   element file.
  ElementDefinition(const std::string &name_or_file);
  ElementDefinition(const char *name_or_file) : ElementDefinition(std::string(name_or_file)) {}

  /// Reads an element file, even if a built-in element has its name.
  static ElementDefinition from_file(const std::filesystem::path &file);

  /// Reads an element from memory.
  /// @param text The contents of an element file.
  /// @param default_name The element's name if the text gives none.
  static ElementDefinition from_text(const std::string &text, const std::string &default_name);

  /// The names that the constructor knows in this dimension.
  static std::vector<std::string> built_in_names();

  /// The name in the element file, such as "ML3n32".
  const std::string &name() const;

  /// The largest p for which the element is made to hold P_p; its bubbles have higher degrees.
  unsigned degree() const;

  /// The number of nodes of one cell.
  unsigned n_nodes() const;

  /// For the library's own use.
  const internal::LumpedElement &data() const { return *element; }

private:
  explicit ElementDefinition(std::shared_ptr<const internal::LumpedElement> element)
      : element(std::move(element)) {}

  std::shared_ptr<const internal::LumpedElement> element;
};

} // namespace tetwave
