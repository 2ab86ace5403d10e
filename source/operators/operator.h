#pragma once

#include "operators/kernels/kernels.h"
#include "space/space.h"

namespace tetwave::internal {

/// Adds a multiple of something to a Field.
template <typename Real>
using Force = std::function<void(double factor, Real *field)>;

/// L = M^-1 A on a Space, which must outlive it, in single or double precision. Making and applying
/// one are collective.
template <typename Real>
class Operator {
public:
  virtual ~Operator() = default;

  /// Not for several threads at once.
  virtual void apply(const Real *x, const Update<Real> &update) = 0;
  /// The same, and adds loads to the result.
  virtual void apply_forced(const Real *x, const Update<Real> &update, const Force<Real> &force) {
    apply(x, update);
    for (Real *field : {update.out, update.total})
      if (field != nullptr)
        force(1, field);
  }
  /// Projects a Field, orthogonally in M, onto those that meet any constraints beyond the Space's.
  virtual void constrain(Real * /*field*/) {}
};

/// The operator in the bases of the Space's cells, from one in the reference basis.
template <typename Real>
std::shared_ptr<Operator<Real>> in_cell_bases(const Space &space,
                                              std::shared_ptr<Operator<Real>> reference);

// These work in the reference basis. The Space has the lanes of kernels<Real>().

/// The one of the next three that suits the Space.
template <typename Real>
std::unique_ptr<Operator<Real>> make_matrix_free_operator(const Space &space);
template <typename Real>
std::unique_ptr<Operator<Real>> make_lumped_operator(const Space &space);
/// For the four-node element, whose matrix is smaller than its cells' data.
template <typename Real>
std::unique_ptr<Operator<Real>> make_row_operator(const Space &space);
template <typename Real>
std::unique_ptr<Operator<Real>> make_dg_operator(const Space &space);
/// An InputError if deal.II lacks Trilinos.
std::unique_ptr<Operator<double>> make_assembled_operator(const Space &space);

/// The inverse mass of a Space, and with it the last part of an application.
template <typename Real>
class Finisher {
public:
  /// Collective.
  explicit Finisher(const Space &space);

  const Real *inverse_mass() const;
  /// Applies an update to the nodes from `first` to `last`, and clears their sums of A x.
  void operator()(const Update<Real> &update, std::size_t first, std::size_t last,
                  Real *sums) const;

private:
  const Space &space;
  KernelArray<Real> rounded;
};

/// The law of a Space's straight cells, or of its curved ones.
inline Law law_of(const Space &space, bool curved) {
  return {space.n_components, 0, curved || space.medium.varies(), curved};
}

/// The coefficients of all slots, interleaved by batch.
template <typename Real>
class Coefficients {
public:
  /// `n_rows` are for a straight and a curved cell. Collective.
  Coefficients(const Space &space, const std::array<std::size_t, 2> &n_rows,
               const std::function<std::vector<double>(std::size_t cell)> &of_cell);

  const Real *of_batch(std::size_t batch) const { return &values[starts[batch]]; }

private:
  KernelArray<Real> values;
  std::vector<std::size_t> starts;
};

/// A kernel for straight cells, and one for curved cells if there can be any.
template <typename Make>
auto kernels_by_shape(const Space &space, const Make &make) {
  using Kernel = decltype(make(Law()));
  return std::array{make(law_of(space, false)),
                    space.part.bends.empty() ? Kernel() : make(law_of(space, true))};
}

/// An InputError if single precision leaves too little room about a coefficient of this size.
void require_single_range(double size);

/// The result of PenaltyRule::on_cell() for each owned cell and each ghost that shares a face.
std::vector<std::array<double, 4>> cell_penalties(const Space &space);

/// Rounds subnormal numbers to zero on this thread while it lives. They fill the mesh ahead of a
/// wave front, and are very slow on some processors.
class FlushSubnormals {
public:
  FlushSubnormals();
  ~FlushSubnormals();
  FlushSubnormals(const FlushSubnormals &) = delete;
  FlushSubnormals &operator=(const FlushSubnormals &) = delete;

private:
  unsigned saved = 0;
};

} // namespace tetwave::internal
