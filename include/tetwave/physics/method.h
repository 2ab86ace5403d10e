#pragma once

#include <tetwave/fe/element_definition.h>

#include <optional>

namespace tetwave {

/// The interior penalties of SIPDG.
enum class Penalty {
  /// (a): from the sharp trace inequality on each cell and its material. Allows the larger step.
  sharp,
  /// (b): p (p + dim - 1) over the smaller inscribed diameter of the two cells at a face.
  inscribed_sphere
};

/// A discretization in space: a mass-lumped element, or SIPDG of some degree with a penalty.
template <int dim>
class Method {
public:
  /// By name in any letter case ("ML3n32", "DG3a"), or else the path of an element file.
  Method(const std::string &name_or_file);
  Method(const char *name_or_file) : Method(std::string(name_or_file)) {}
  Method(const ElementDefinition<dim> &element);
  Method(unsigned degree, Penalty penalty);

  /// All built-in methods.
  static std::vector<std::string> names();
  /// The ten of Geevers, Mulder and van der Vegt's dispersion analysis, in the order of its tables;
  /// in 2-D, their nine counterparts.
  static std::vector<std::string> paper_names();

  std::string name() const;
  unsigned degree() const { return p; }
  bool is_mass_lumped() const { return lumped.has_value(); }
  /// For one component.
  unsigned n_dofs_per_cell() const;

  /// Only for a mass-lumped method.
  const ElementDefinition<dim> &element() const { return lumped.value(); }
  /// Only for SIPDG.
  Penalty penalty() const { return kind; }

private:
  std::optional<ElementDefinition<dim>> lumped;
  unsigned p = 1;
  Penalty kind = Penalty::sharp;
};

} // namespace tetwave
