// MGTwoLevelTransfer has two faults between a simplex and its children. It restricts through a
// buffer of 129 values on the stack, which the shape functions of all children overflow. And it
// lists the children's unknowns by child, but reads them by component. On 9.5 it is not replaced,
// and the elements' guard refuses such a transfer.

#include "dealii/patches/interposition.h"

#if TETWAVE_FAULT_MULTIGRID && (!DEAL_II_VERSION_GTE(9, 5, 0) || DEAL_II_VERSION_GTE(9, 6, 0))

#include <deal.II/matrix_free/vector_access_internal.h>
#include <deal.II/multigrid/mg_transfer_global_coarsening.h>

namespace dealii {

namespace {

template <typename Number>
using LevelVector = LinearAlgebra::distributed::Vector<Number>;
template <int dim, typename Number>
using Transfer = MGTwoLevelTransfer<dim, LevelVector<Number>>;
template <typename Number>
using Batch = AlignedVector<VectorizedArray<Number>>;

template <int dim, typename Number>
auto original_member(const std::string &name) {
  using Member =
      void(const Transfer<dim, Number> *, LevelVector<Number> &, const LevelVector<Number> &);
  const std::string symbol = "_ZNK6dealii18MGTwoLevelTransferILi" + std::to_string(dim) +
                             "ENS_13LinearAlgebra11distributed6VectorI" +
                             std::string(std::is_same_v<Number, double> ? "d" : "f") +
                             "NS_11MemorySpace4HostEEEE" + std::to_string(name.size()) + name +
                             "ERS6_RKS6_";
  return reinterpret_cast<Member *>(tetwave::internal::find_in_dealii(symbol.c_str()));
}

/// It reads the transfer's private members, which the build allows for this folder.
class SimplexTransfer {
public:
  enum Direction { up, down_transposed, down_interpolated };

  template <int dim, typename Number>
  static bool fails(const Transfer<dim, Number> &transfer) {
    return std::any_of(transfer.schemes.begin(), transfer.schemes.end(), [&](const auto &scheme) {
      return refines_simplices(scheme, transfer.n_components, 1U << dim) &&
             (transfer.n_components > 1 || scheme.n_dofs_per_cell_fine > 128);
    });
  }

  /// For vectors that have the transfer's ghosts.
  template <int dim, typename Number>
  static void on_cells(const Transfer<dim, Number> &transfer, LevelVector<Number> &dst,
                       const LevelVector<Number> &src, Direction direction) {
    using Lanes = VectorizedArray<Number>;
    Position at;
    for (const auto &scheme : transfer.schemes) {
      const auto &matrix =
          direction == down_interpolated ? scheme.restriction_matrix : scheme.prolongation_matrix;
      Batch<Number> fine(scheme.n_dofs_per_cell_fine);
      Batch<Number> coarse(scheme.n_dofs_per_cell_coarse);
      const unsigned n = coarse.size() / transfer.n_components;
      const auto multiply = [&] {
        (direction == up ? fine : coarse).fill(Lanes(0));
        for (unsigned i = 0; i < coarse.size(); ++i)
          for (unsigned k = 0; k < n << dim; ++k) {
            const Lanes entry(matrix[i % n * (n << dim) + k]);
            Lanes &of_child = fine[k / n * coarse.size() + i / n * n + k % n];
            direction == up ? of_child += entry * coarse[i] : coarse[i] += entry * of_child;
          }
      };
      for (unsigned done = 0; done < scheme.n_coarse_cells; done += Lanes::size()) {
        at.n_lanes = std::min<unsigned>(Lanes::size(), scheme.n_coarse_cells - done);
        if (direction == up) {
          visit_coarse<internal::VectorReader>(transfer, src, at, true, coarse);
          matrix.empty() ? void(fine = coarse) : multiply();
          weigh(transfer, at, fine);
          visit_fine<internal::VectorDistributorLocalToGlobal>(transfer, dst, at, fine);
        } else {
          visit_fine<internal::VectorReader>(transfer, src, at, fine);
          if (direction == down_transposed)
            weigh(transfer, at, fine);
          matrix.empty() ? void(coarse = fine) : multiply();
          if (direction == down_transposed)
            visit_coarse<internal::VectorDistributorLocalToGlobal>(transfer, dst, at, true, coarse);
          else
            visit_coarse<internal::VectorSetter>(transfer, dst, at, false, coarse);
        }
        at = {at.cell + at.n_lanes, at.batch + 1, at.entry + at.n_lanes * fine.size()};
      }
    }
  }

  /// For a user's vectors.
  template <int dim, typename Number>
  static void on_vectors(const Transfer<dim, Number> &transfer, LevelVector<Number> &dst,
                         const LevelVector<Number> &src, Direction direction) {
    const auto &fine = transfer.partitioner_fine;
    const auto &coarse = transfer.partitioner_coarse;
    LevelVector<Number> in(direction == up ? coarse : fine);
    LevelVector<Number> out(direction == up ? fine : coarse);
    in.copy_locally_owned_data_from(src);
    in.update_ghost_values();
    on_cells(transfer, out, in, direction);
    if (direction == down_interpolated) {
      dst.copy_locally_owned_data_from(out);
    } else {
      out.compress(VectorOperation::add);
      std::transform(dst.begin(), dst.end(), out.begin(), dst.begin(), std::plus<>());
    }
  }

private:
  struct Position {
    unsigned cell = 0;
    unsigned batch = 0;
    std::size_t entry = 0; ///< among the unknowns of all fine cells
    unsigned n_lanes = 0;
  };

  /// Hexahedra have a matrix for one direction only, and a change of degree has other degrees.
  template <typename Scheme>
  static bool refines_simplices(const Scheme &scheme, unsigned n_components, unsigned n_children) {
    const std::size_t n = scheme.n_dofs_per_cell_coarse / n_components;
    return n > 1 && scheme.prolongation_matrix.size() == n_children * n * n &&
           scheme.degree_fine == 2 * scheme.degree_coarse + 1;
  }

  template <int dim, typename Number>
  static void weigh(const Transfer<dim, Number> &transfer, const Position &at,
                    Batch<Number> &values) {
    for (unsigned i = 0; i < values.size() && !transfer.weights.empty(); ++i)
#if DEAL_II_VERSION_GTE(9, 6, 0)
      values[i] *= transfer.weights[transfer.weights_start[at.batch] + i];
#else
      for (unsigned lane = 0; lane < at.n_lanes; ++lane)
        values[i][lane] *= transfer.weights[at.entry + lane * values.size() + i];
#endif
  }

  template <template <typename, typename> class Operation, int dim, typename Number,
            typename VectorType>
  static void visit_fine(const Transfer<dim, Number> &transfer, VectorType &vector,
                         const Position &at, Batch<Number> &values) {
    const Operation<Number, VectorizedArray<Number>> operation;
#if DEAL_II_VERSION_GTE(9, 6, 0)
    transfer.constraint_info_fine.read_write_operation(operation, vector, values.data(), at.cell,
                                                       at.n_lanes, values.size(), false);
#else
    for (std::size_t k = 0; k < at.n_lanes * values.size(); ++k)
      operation.process_dof(transfer.level_dof_indices_fine[at.entry + k], vector,
                            values[k % values.size()][k / values.size()]);
#endif
  }

  template <template <typename, typename> class Operation, int dim, typename Number,
            typename VectorType>
  static void visit_coarse(const Transfer<dim, Number> &transfer, VectorType &vector,
                           const Position &at, bool constrained, Batch<Number> &values) {
    const Operation<Number, VectorizedArray<Number>> operation;
#if DEAL_II_VERSION_GTE(9, 6, 0)
    transfer.constraint_info_coarse.read_write_operation(operation, vector, values.data(), at.cell,
                                                         at.n_lanes, values.size(), constrained);
#else
    transfer.constraint_info.read_write_operation(operation, vector, values, at.cell, at.n_lanes,
                                                  values.size(), constrained);
#endif
  }
};

} // namespace

#define TETWAVE_REPLACE_FOR(dim, Number, member, replacement, direction)                           \
  template <>                                                                                      \
  void Transfer<dim, Number>::member(LevelVector<Number> &dst, const LevelVector<Number> &src)     \
      const {                                                                                      \
    using Ours = SimplexTransfer;                                                                  \
    static const auto theirs = original_member<dim, Number>(#member);                              \
    Ours::fails(*this) ? Ours::replacement(*this, dst, src, Ours::direction)                       \
                       : theirs(this, dst, src);                                                   \
  }
#define TETWAVE_REPLACE(...)                                                                       \
  TETWAVE_REPLACE_FOR(2, double, __VA_ARGS__)                                                      \
  TETWAVE_REPLACE_FOR(2, float, __VA_ARGS__)                                                       \
  TETWAVE_REPLACE_FOR(3, double, __VA_ARGS__) TETWAVE_REPLACE_FOR(3, float, __VA_ARGS__)

TETWAVE_REPLACE(interpolate, on_vectors, down_interpolated)
#if DEAL_II_VERSION_GTE(9, 6, 0)
TETWAVE_REPLACE(prolongate_and_add_internal, on_cells, up)
TETWAVE_REPLACE(restrict_and_add_internal, on_cells, down_transposed)
#else
TETWAVE_REPLACE(prolongate_and_add, on_vectors, up)
TETWAVE_REPLACE(restrict_and_add, on_vectors, down_transposed)
#endif

} // namespace dealii

bool tetwave::internal::is_multigrid_replaced() {
  static const bool is_replaced = [] {
    using Transfer = dealii::Transfer<3, double>;
#if DEAL_II_VERSION_GTE(9, 6, 0)
    constexpr auto member = &Transfer::prolongate_and_add_internal;
    const char *name = "prolongate_and_add_internal";
#else
    constexpr auto member = &Transfer::prolongate_and_add;
    const char *name = "prolongate_and_add";
#endif
    return called_function(Transfer(), member) !=
           reinterpret_cast<void *>(dealii::original_member<3, double>(name));
  }();
  return is_replaced;
}

#else

bool tetwave::internal::is_multigrid_replaced() {
  return false;
}

#endif
