#pragma once

#include <tetwave/fe/element_definition.h>

#include <memory>
#include <optional>

namespace tetwave {

namespace internal {
struct MethodAccess;
}

/// The interior penalties of SIPDG.
enum class Penalty {
  /// (a): from the sharp trace inequality on each cell and its material. Allows the larger step.
  sharp,
  /// (b): p (p + dim - 1) over the smaller inscribed diameter of the two cells at a face.
  inscribed_sphere
};

/// A discretization in space: a mass-lumped element, or SIPDG of some degree with a penalty.
///
/// The analysis and the solver take a Method, so that one name runs either kind through the same
/// code. ML3n32 is the lumped element of degree 3 with 32 nodes, and DG3a is SIPDG of degree 3 with
/// the penalty (a). docs/which-method.md compares them all.
///
/// @code
/// const tetwave::Method<3> lumped("ML3n32");
/// const tetwave::Method<3> discontinuous(3, tetwave::Penalty::sharp);
/// @endcode
template <int dim>
class Method {
public:
  /// @param name_or_file A name from names() in any letter case, or else the path of an element
  /// file. SIPDG's name may end in a factor on its penalty, as in "DG3a*1.5".
  Method(const std::string &name_or_file);
  Method(const char *name_or_file) : Method(std::string(name_or_file)) {}
  Method(const ElementDefinition<dim> &element);
  /// SIPDG, of degree 1 to 4 on tetrahedra and to 6 on triangles.
  Method(unsigned degree, Penalty penalty);
  /// The same with a factor on the penalty, from 0.01 to 10000. Under 1, it may be unstable.
  Method(unsigned degree, Penalty penalty, double factor);

  /// All built-in methods.
  static std::vector<std::string> names();
  /// The ten of Geevers, Mulder and van der Vegt's dispersion analysis, in the order of its tables;
  /// in 2-D, their nine counterparts.
  static std::vector<std::string> paper_names();

  std::string name() const;
  unsigned degree() const { return p; }
  bool is_mass_lumped() const;
  /// The unknowns of one cell, for one component.
  unsigned n_dofs_per_cell() const;

  /// The element of a mass-lumped method; SIPDG has none.
  const ElementDefinition<dim> &element() const { return lumped.value(); }
  /// The penalty of SIPDG; it means nothing for a lumped method.
  Penalty penalty() const { return kind; }
  double penalty_factor() const { return factor; }

private:
  friend struct internal::MethodAccess;

  std::optional<ElementDefinition<dim>> lumped;
  unsigned p = 1;
  Penalty kind = Penalty::sharp;
  double factor = 1;
  /// Within the library, a Method<3> may stand for this one.
  std::shared_ptr<const Method<2>> plane;
};

} // namespace tetwave
