#pragma once

#include "operators/kernels/kernels.h"
#include "space/space.h"

namespace tetwave::internal {

/// L = M^-1 A on a Space, which must outlive it. Making and applying one are collective.
class Operator {
public:
  virtual ~Operator() = default;

  /// Not for several threads at once.
  virtual void apply(const double *x, const Update &update) = 0;
  /// Projects a Field, orthogonally in M, onto those that meet any constraints beyond the Space's.
  virtual void constrain(double * /*field*/) {}
};

/// The operator in the bases of the Space's cells, from one in the reference basis.
std::shared_ptr<Operator> in_cell_bases(const Space &space, std::shared_ptr<Operator> reference);

/// An estimate from above of L's largest eigenvalue. It is rounded, so that it does not depend on
/// ranks, threads or the kind of operator.
double largest_eigenvalue(const Space &space, Operator &op, const Progress &progress = {});

// These work in the reference basis.

/// The one of the next three that suits the Space.
std::unique_ptr<Operator> make_matrix_free_operator(const Space &space);
std::unique_ptr<Operator> make_lumped_operator(const Space &space);
/// For the four-node element, whose matrix is smaller than its cells' data.
std::unique_ptr<Operator> make_row_operator(const Space &space);
std::unique_ptr<Operator> make_dg_operator(const Space &space);
/// An InputError if deal.II lacks Trilinos.
std::unique_ptr<Operator> make_assembled_operator(const Space &space);

/// Applies an update to the nodes from `first` to `last`, and clears their sums of A x.
void finish_nodes(const Space &space, const Update &update, std::size_t first, std::size_t last,
                  double *sums);

/// The coefficients of all slots, by batch, from `n_rows` for each cell.
Field interleave_coefficients(const Space &space, std::size_t n_rows,
                              const std::function<std::vector<double>(std::size_t cell)> &of_cell);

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
