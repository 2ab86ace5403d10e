#pragma once

#include <string>
#include <vector>

namespace tetwave {

/// A well-known method that a DispersionAnalysis can set beside tetwave's own. It cannot be run.
template <int dim>
class Baseline {
public:
  enum class Kind {
    /// SEM1 to SEM8: deal.II's FE_Q on squares or cubes, with both matrices by the Gauss-Lobatto
    /// rule at its nodes.
    spectral,
    /// CG1 to CG4, and on triangles to CG6: Lagrange simplices with their whole mass matrix.
    consistent,
    /// P2scaled: CG2 with only the diagonal of each cell's mass matrix, scaled to the cell's mass.
    /// That fails the conditions of a lumped element, and so has order 2.
    scaled
  };

  /// @param name One of names(), in any letter case.
  explicit Baseline(const std::string &name);

  static std::vector<std::string> names();

  const std::string &name() const { return own_name; }
  Kind kind() const { return own_kind; }
  unsigned degree() const { return p; }

private:
  std::string own_name;
  Kind own_kind = Kind::scaled;
  unsigned p = 2;
};

} // namespace tetwave
