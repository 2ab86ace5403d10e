// MGTwoLevelTransfer restricts through a buffer of 129 values on the stack. The eight children of a
// tetrahedron overflow it if each has more than 16 shape functions.

#include "dealii/interposition.h"

#include <deal.II/base/config.h>

#if !DEAL_II_VERSION_GTE(9, 5, 0) || DEAL_II_VERSION_GTE(9, 6, 0)

#include <deal.II/matrix_free/vector_access_internal.h>
#include <deal.II/multigrid/mg_transfer_global_coarsening.h>

namespace dealii {

namespace {

template <typename Number>
using LevelVector = LinearAlgebra::distributed::Vector<Number>;
template <typename Number>
using Transfer = MGTwoLevelTransfer<3, LevelVector<Number>>;
template <typename Number>
using Batch = AlignedVector<VectorizedArray<Number>>;

template <typename Number>
auto original_member(const std::string &name) {
  using Member = void(const Transfer<Number> *, LevelVector<Number> &, const LevelVector<Number> &);
  const std::string symbol =
      "_ZNK6dealii18MGTwoLevelTransferILi3ENS_13LinearAlgebra11distributed6VectorI" +
      std::string(std::is_same_v<Number, double> ? "d" : "f") + "NS_11MemorySpace4HostEEEE" +
      std::to_string(name.size()) + name + "ERS6_RKS6_";
  return reinterpret_cast<Member *>(tetwave::internal::find_in_dealii(symbol.c_str()));
}

} // namespace

/// The name makes this a friend of the transfer. deal.II's own class of that name has other
/// members.
class internal::MGTwoLevelTransferImplementation {
public:
  template <typename Number>
  static bool overflows(const Transfer<Number> &transfer) {
    return std::any_of(transfer.schemes.begin(), transfer.schemes.end(), [&](const auto &scheme) {
      const std::size_t n_fine = scheme.n_dofs_per_cell_fine / transfer.n_components;
      return n_fine > 128 && scheme.prolongation_matrix.size() * transfer.n_components ==
                                 n_fine * scheme.n_dofs_per_cell_coarse;
    });
  }

  /// Adds the transposed prolongation of `fine`, or else sets its interpolant. Both vectors have
  /// the transfer's ghosts.
  template <typename Number>
  static void restrict_cells(const Transfer<Number> &transfer, LevelVector<Number> &coarse,
                             const LevelVector<Number> &fine, bool adds) {
    constexpr unsigned width = VectorizedArray<Number>::size();
    Position at;
    for (const auto &scheme : transfer.schemes) {
      const auto &matrix = adds ? scheme.prolongation_matrix : scheme.restriction_matrix;
      const unsigned n_fine = scheme.n_dofs_per_cell_fine / transfer.n_components;
      const unsigned n_coarse = scheme.n_dofs_per_cell_coarse / transfer.n_components;
      Batch<Number> in(scheme.n_dofs_per_cell_fine);
      Batch<Number> out(scheme.n_dofs_per_cell_coarse);
      for (unsigned done = 0; done < scheme.n_coarse_cells; done += width) {
        at.n_lanes = std::min(width, scheme.n_coarse_cells - done);
        read_fine(transfer, fine, at, adds, in);
        for (unsigned k = 0; k < out.size(); ++k) {
          out[k] = matrix.empty() ? in[k] : VectorizedArray<Number>(0);
          for (unsigned j = 0; j < n_fine && !matrix.empty(); ++j)
            out[k] += VectorizedArray<Number>(matrix[k % n_coarse * n_fine + j]) *
                      in[k / n_coarse * n_fine + j];
        }
        if (adds)
          write_coarse<VectorDistributorLocalToGlobal>(transfer, coarse, at, true, out);
        else
          write_coarse<VectorSetter>(transfer, coarse, at, false, out);
        at = {at.cell + at.n_lanes, at.batch + 1, at.entry + at.n_lanes * in.size()};
      }
    }
  }

  /// The same for a user's vectors.
  template <typename Number>
  static void restrict_vector(const Transfer<Number> &transfer, LevelVector<Number> &dst,
                              const LevelVector<Number> &src, bool adds) {
    LevelVector<Number> fine(transfer.partitioner_fine);
    LevelVector<Number> coarse(transfer.partitioner_coarse);
    fine.copy_locally_owned_data_from(src);
    fine.update_ghost_values();
    restrict_cells(transfer, coarse, fine, adds);
    if (adds) {
      coarse.compress(VectorOperation::add);
      std::transform(dst.begin(), dst.end(), coarse.begin(), dst.begin(), std::plus<>());
    } else {
      dst.copy_locally_owned_data_from(coarse);
    }
  }

private:
  struct Position {
    unsigned cell = 0;
    unsigned batch = 0;
    std::size_t entry = 0; ///< among the unknowns of all fine cells
    unsigned n_lanes = 0;
  };

  template <typename Number>
  static void read_fine(const Transfer<Number> &transfer, const LevelVector<Number> &fine,
                        const Position &at, bool weighted, Batch<Number> &values) {
    weighted = weighted && !transfer.weights.empty();
#if DEAL_II_VERSION_GTE(9, 6, 0)
    transfer.constraint_info_fine.read_write_operation(
        VectorReader<Number, VectorizedArray<Number>>(), fine, values.data(), at.cell, at.n_lanes,
        values.size(), false);
    for (unsigned i = 0; i < values.size() && weighted; ++i)
      values[i] *= transfer.weights[transfer.weights_start[at.batch] + i];
#else
    for (std::size_t k = 0; k < at.n_lanes * values.size(); ++k)
      values[k % values.size()][k / values.size()] =
          fine.local_element(transfer.level_dof_indices_fine[at.entry + k]) *
          (weighted ? transfer.weights[at.entry + k] : 1);
#endif
  }

  template <template <typename, typename> class Writer, typename Number>
  static void write_coarse(const Transfer<Number> &transfer, LevelVector<Number> &coarse,
                           const Position &at, bool constrained, Batch<Number> &values) {
    const Writer<Number, VectorizedArray<Number>> writer;
#if DEAL_II_VERSION_GTE(9, 6, 0)
    transfer.constraint_info_coarse.read_write_operation(writer, coarse, values.data(), at.cell,
                                                         at.n_lanes, values.size(), constrained);
#else
    transfer.constraint_info.read_write_operation(writer, coarse, values, at.cell, at.n_lanes,
                                                  values.size(), constrained);
#endif
  }
};

#define TETWAVE_REPLACE(Number, member, replacement, adds)                                         \
  template <>                                                                                      \
  void Transfer<Number>::member(LevelVector<Number> &dst, const LevelVector<Number> &src) const {  \
    static const auto theirs = original_member<Number>(#member);                                   \
    if (internal::MGTwoLevelTransferImplementation::overflows(*this))                              \
      internal::MGTwoLevelTransferImplementation::replacement(*this, dst, src, adds);              \
    else                                                                                           \
      theirs(this, dst, src);                                                                      \
  }

TETWAVE_REPLACE(double, interpolate, restrict_vector, false)
TETWAVE_REPLACE(float, interpolate, restrict_vector, false)
#if DEAL_II_VERSION_GTE(9, 6, 0)
TETWAVE_REPLACE(double, restrict_and_add_internal, restrict_cells, true)
TETWAVE_REPLACE(float, restrict_and_add_internal, restrict_cells, true)
#else
TETWAVE_REPLACE(double, restrict_and_add, restrict_vector, true)
TETWAVE_REPLACE(float, restrict_and_add, restrict_vector, true)
#endif

} // namespace dealii

#endif
