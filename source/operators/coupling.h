#pragma once

#include "operators/operator.h"

namespace tetwave::internal {

/// The terms on the faces between fluid and solid cells of a lumped element.
///
/// The fluid's unknown chi has rho u = grad chi and p = -chi''. With C the integrals of
/// chi u . n over the faces, M chi'' + A chi = C u in the fluid and M u'' + A u = -C' chi'' in the
/// solid. So the fluid's acceleration comes first, and then the solid's. Every function is
/// collective.
template <typename Real>
class Coupling {
public:
  explicit Coupling(const Space &space);

  /// Clears the memory of the faces in a perfectly matched layer.
  void start(double step);

  /// Adds `factor` M^-1 C u to an acceleration. `with_memory` heeds the stretching, for one step.
  void to_fluid(const Real *u, double factor, Real *acceleration, bool with_memory) {
    add(into_fluid, u, factor, acceleration, with_memory);
  }

  /// Adds -M^-1 C' chi''.
  void to_solid(Real *acceleration, bool with_memory) {
    add(into_solid, acceleration, 1, acceleration, with_memory);
  }

  /// The same for a chi'' in another Field, and without the stretching.
  void to_solid(const Real *of_fluid, Real *acceleration) {
    add(into_solid, of_fluid, 1, acceleration, false);
  }

  void copy_memory(MemoryCopy<Real> &copy);

private:
  using Matrix = Eigen::MatrixX<Real>;

  /// A part of a face's integrals; a straight face has one.
  struct Term {
    std::shared_ptr<const Matrix> products;
    Eigen::Vector3<Real> area;
  };

  struct Face {
    std::size_t cell;
    std::vector<Term> terms;
    /// For each stretched axis, a column.
    Matrix memory;
  };

  /// The owned faces of the fluid, or those of the solid.
  struct Direction {
    Direction(bool is_fluid, MPI_Comm comm) : is_fluid(is_fluid), exchange(comm) {}

    const bool is_fluid;
    std::vector<Face> faces;
    /// Face by face: their nodes, and those of their other sides if these are on this rank.
    std::vector<std::uint32_t> nodes;
    std::vector<std::uint32_t> other_nodes;
    Exchange exchange;
    /// By component, like the nodes.
    std::vector<Real> other_values;
    std::vector<Real> loads;
  };

  void add(Direction &to, const Real *from, double factor, Real *acceleration, bool with_memory);
  void integrate(Direction &to, std::size_t index, bool with_memory);

  const Space &space;
  Index nodes_per_face = 0;
  Direction into_fluid;
  Direction into_solid;
  /// For the nodes that ranks share.
  KernelArray<Real> sums;
  double gain = 0;
};

/// L with those terms, from L without them. It is symmetric in the kinetic energy, which for the
/// fluid is that of A.
template <typename Real>
std::shared_ptr<Operator<Real>> make_coupled_operator(const Space &space,
                                                      std::shared_ptr<Operator<Real>> uncoupled,
                                                      std::shared_ptr<Coupling<Real>> coupling);

} // namespace tetwave::internal
