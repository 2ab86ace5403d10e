#pragma once

#include "operators/operator.h"
#include "waves/stages/stage.h"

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
  explicit Coupling(const Model &model);

  /// Clears the memory of the faces in a perfectly matched layer.
  void start(double step);

  /// Adds `factor` M^-1 C u to an acceleration. `with_memory` heeds the stretching, for one step.
  void to_fluid(const Real *u, double factor, Real *acceleration, bool with_memory) {
    add(into_fluid, u, factor, acceleration, with_memory);
  }

  /// Adds -`factor` M^-1 C' chi'', which may be in the same field.
  void to_solid(const Real *of_fluid, Real *acceleration, bool with_memory, double factor = 1) {
    add(into_solid, of_fluid, factor, acceleration, with_memory);
  }

  void copy_state(StateCopy &copy);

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

  const Model &model;
  Index nodes_per_face = 0;
  Direction into_fluid;
  Direction into_solid;
  /// For the nodes that ranks share.
  KernelArray<Real> sums;
  double gain = 0;
};

/// The L of a Model with both halves, and without memory.
template <typename Real>
std::shared_ptr<Operator<Real>> make_coupled_operator(const Model &model);

/// One of the two halves as a stage. That into the fluid has the memory of both.
template <typename Real>
class CouplingStage : public Stage<Real> {
public:
  CouplingStage(Coupling<Real> &coupling, bool is_into_fluid)
      : coupling(coupling), is_into_fluid(is_into_fluid) {}

  bool acts_at_once() const override { return true; }

  void start(double step) override { coupling.start(step); }

  void apply(const typename Stage<Real>::Input &input, Real *acceleration) override {
    if (is_into_fluid)
      coupling.to_fluid(input.field, input.factor, acceleration, input.remembers);
    else
      coupling.to_solid(acceleration, acceleration, input.remembers);
  }

  void apply_transposed(const typename Stage<Real>::Input &input, Real *of_acceleration,
                        Real *of_field) override {
    if (is_into_fluid)
      coupling.to_solid(of_acceleration, of_field, input.remembers, -input.factor);
    else
      coupling.to_fluid(of_acceleration, -1, of_acceleration, input.remembers);
  }
  void copy_state(StateCopy &copy) override {
    if (is_into_fluid)
      coupling.copy_state(copy);
  }

private:
  Coupling<Real> &coupling;
  const bool is_into_fluid;
};

} // namespace tetwave::internal
