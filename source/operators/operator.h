#pragma once

#include "operators/kernels/kernels.h"
#include "space/model.h"
#include "space/state.h"

namespace tetwave::internal {

/// L = M^-1 A on a Model, which must outlive it, in single or double precision. Making and applying
/// one are collective.
template <typename Real>
class Operator {
public:
  virtual ~Operator() = default;

  /// Not for several threads at once.
  virtual void apply(const Real *x, const Update<Real> &update) = 0;
  /// Projects a Field, orthogonally in M, onto those that meet any constraints beyond the Model's.
  virtual void constrain(Real * /*field*/) {}

  /// The product in which L is symmetric.
  virtual double dot(const Model &model, const Real *a, const Real *b) { return model.dot(a, b); }

  /// Scales the parts of a Model's noise so that all weigh alike in that product.
  virtual void balance(Real * /*noise*/) {}
};

/// Is told of some nodes whose result is whole, and whose field no cell needs any more. Several
/// threads may call it at once.
using NodesDone = std::function<void(std::size_t first_node, std::size_t last_node)>;

/// An Operator that also has a form with memory: the sum of the operators of several media, each on
/// a field of its own, within the Model's stretching.
template <typename Real>
class OperatorWithMemory : public Operator<Real> {
public:
  /// Clears the memory.
  virtual void start(double /*step*/) {}

  /// Applies that form, for the next step. The `fields` follow one another. The update has a
  /// `base`, but no `previous` or `total`. `then` may be empty.
  virtual void respond(const Real *fields, const Update<Real> &update, const NodesDone &then) = 0;

  virtual void copy_state(StateCopy & /*copy*/) {}
};

/// The media of the fields after the first, which has the Model's.
using FurtherMedia = std::vector<Medium>;

/// In the bases of the Model's cells.
template <typename Real>
std::shared_ptr<OperatorWithMemory<Real>> make_operator_with_memory(const Model &model,
                                                                    const FurtherMedia &media);

/// Applies an update whose y is given, and clears y.
template <typename Real>
void finish_update(const Space &space, const Update<Real> &update, Real *y);

/// The same for some entries, on this thread.
template <typename Real>
void finish_entries(const Update<Real> &update, std::size_t first, std::size_t last, Real *y);

/// The operator in the bases of the Model's cells, from one in the reference basis.
template <typename Real>
std::shared_ptr<Operator<Real>> in_cell_bases(const Model &model,
                                              std::shared_ptr<Operator<Real>> reference);

// These work in the reference basis. The Model has the lanes of kernels<Real>().

/// The one of the next three that suits the Model.
template <typename Real>
std::unique_ptr<Operator<Real>> make_matrix_free_operator(const Model &model);
template <typename Real>
std::unique_ptr<OperatorWithMemory<Real>> make_lumped_operator(const Model &model,
                                                               const FurtherMedia &media = {});
/// For the four-node element, whose matrix is smaller than its cells' data.
template <typename Real>
std::unique_ptr<Operator<Real>> make_row_operator(const Model &model);
/// With the penalties of the Model's own medium. Its form with memory has one field, and no `then`.
template <typename Real>
std::unique_ptr<OperatorWithMemory<Real>> make_dg_operator(const Model &model,
                                                           const Medium &medium);
/// An InputError if deal.II lacks Trilinos.
std::unique_ptr<Operator<double>> make_assembled_operator(const Model &model);

/// The inverse mass of a Model, and with it the last part of an application.
template <typename Real>
class Finisher {
public:
  /// Collective.
  explicit Finisher(const Model &model);

  const Real *inverse_mass() const;
  /// Applies an update to the nodes from `first` to `last`, and clears their sums of A x.
  void operator()(const Update<Real> &update, std::size_t first, std::size_t last,
                  Real *sums) const;

private:
  const Model &model;
  KernelArray<Real> rounded;
};

inline Law law_of(const Model &model, const CellKind &kind) {
  return {kind.fluid ? 1 : model.n_components, 0, kind.curved || model.medium.varies(),
          kind.curved};
}

/// The coefficients of all slots, interleaved by batch.
template <typename Real>
class Coefficients {
public:
  /// Cells without rows are not asked. Collective.
  Coefficients(const Model &model, const std::function<std::size_t(const CellKind &)> &n_rows,
               const std::function<std::vector<double>(std::size_t cell)> &of_cell);

  const Real *of_batch(std::size_t batch) const { return values.data() + starts[batch]; }

private:
  KernelArray<Real> values;
  std::vector<std::size_t> starts;
};

/// A kernel for each law that a Model has.
template <typename Kernel>
class KernelsByKind {
public:
  KernelsByKind(const Model &model, const std::function<Kernel(const Law &)> &make) {
    for (const CellKind &kind : model.layout.kind_of_batch)
      if (Kernel &own = all[kind.number() % all.size()]; own.law.n_points == 0) {
        own = make(law_of(model, kind));
        n_scratch_rows = std::max(n_scratch_rows, own.n_scratch_rows());
      }
  }

  const Kernel &operator[](const CellKind &kind) const { return all[kind.number() % all.size()]; }

  std::size_t n_scratch_rows = 0;

private:
  std::array<Kernel, 4> all;
};

/// An InputError if single precision leaves too little room about a coefficient of this size.
void require_single_range(double size);

/// The result of PenaltyRule::on_cell() for each owned cell and each ghost that shares a face.
std::vector<std::array<double, 4>> cell_penalties(const Model &model);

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
