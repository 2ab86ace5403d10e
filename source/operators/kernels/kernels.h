#pragma once

#include <array>
#include <cstdint>
#include <tuple>
#include <vector>

// The inner loops of the matrix-free operators, compiled for several instruction sets. They work on
// batches of cells. A "row" is one value for each cell of a batch.
namespace tetwave::internal {

/// What to do with y = M^-1 A x: out = keep * base + factor * y - previous.
/// `previous` may be null, or `out`; `out` is never x.
template <typename Real>
struct Update {
  Real *out = nullptr;
  const Real *base = nullptr;
  double keep = 0;
  double factor = 1;
  const Real *previous = nullptr;
  /// Without `previous`, a field to which `out` is then added. It may be x.
  Real *total = nullptr;

  // Without a `base` the update is out = y, and these apply.
  static constexpr std::uint32_t nowhere = -1;
  /// Whether y is A x instead.
  bool without_mass = false;
  /// Where in `out` each entry goes, if not to its own place.
  const std::uint32_t *places = nullptr;

  /// One entry of an update with a `base`, for operators that have no faster way.
  void put(std::size_t i, double y) const {
    out[i] =
        static_cast<Real>(keep * base[i] + factor * y - (previous != nullptr ? previous[i] : 0));
    if (total != nullptr)
      total[i] += out[i];
  }
};

/// A small sparse matrix, cut into dense panels whose sums stay in registers.
struct Product {
  static constexpr unsigned max_panel_rows = 6;
  struct Panel {
    unsigned n_rows;
    unsigned n_columns;
  };
  std::vector<Panel> panels;
  /// For each panel, its rows and then its columns.
  std::vector<std::uint32_t> indices;
  /// For each panel, column by column.
  std::tuple<std::vector<double>, std::vector<float>> values;
};

/// The material law in a cell's reference coordinates, from gradients to fluxes at `n_points`.
/// A batch has these rows of coefficients: for a vector field, the Jacobian by columns; then the
/// upper triangle of a symmetric matrix between strains and stresses, once or for each point.
/// Curved cells have no one Jacobian, and their matrices are between whole gradients and fluxes.
struct Law {
  std::size_t n_components = 1;
  std::size_t n_points = 0;
  bool sampled = false;
  bool curved = false;

  bool has_jacobian() const { return n_components > 1 && !curved; }
  std::size_t n_jacobian_rows() const { return has_jacobian() ? n_components * n_components : 0; }
  std::size_t n_matrix_rows() const {
    const std::size_t n = has_jacobian() ? n_components * (n_components + 1) / 2 : 3 * n_components;
    return n * (n + 1) / 2;
  }
  std::size_t n_rows() const {
    return n_jacobian_rows() + n_matrix_rows() * (sampled ? n_points : 1);
  }
};

/// The stiffness matrix of a lumped element as H G' C G H, with H a Hadamard transform.
struct LumpedKernel {
  std::size_t n_nodes = 0;
  std::vector<std::array<std::uint32_t, 4>> orbits_of_four;
  std::vector<std::array<std::uint32_t, 2>> orbits_of_two;
  std::vector<std::array<std::uint32_t, 1>> orbits_of_one;
  Product gradient;
  Product divergence;
  Law law;

  std::size_t n_scratch_rows() const { return law.n_components * (n_nodes + 6 * law.n_points); }
};

/// SIPDG in two passes. The first leaves values and tractions on each face, at the nodes of
/// lattices of degrees p and p - 1. The second reads those of the neighbours.
struct DgKernel {
  /// Where the other side of a face is.
  struct Link {
    std::uint32_t slot;
    std::uint32_t first_offset; ///< in `offsets`
  };

  std::size_t n_functions = 0;
  std::size_t n_fluxes = 0;    ///< three times the dimension of P_{p-1}
  std::size_t n_values = 0;    ///< on one face
  std::size_t n_tractions = 0; ///< on one face
  Product gradient;
  Product values;
  Product tractions;
  Product lift;
  Product test;
  Product to_points; ///< only for a sampled law
  Product from_points;
  Law law;
  /// For each face and permutation, where its values and tractions are within a batch's traces.
  std::vector<std::uint32_t> offsets;

  /// For each component: the values of all faces, then their tractions.
  std::size_t n_trace_rows() const { return 4 * (n_values + n_tractions); }
  /// After the law's, for each face: the sign of the other side, and the penalty's upper triangle.
  std::size_t n_face_rows() const { return 1 + law.n_components * (law.n_components + 1) / 2; }
  std::size_t n_coefficient_rows() const { return law.n_rows() + 4 * n_face_rows(); }
  std::size_t n_scratch_rows() const {
    return law.n_components * (n_fluxes + n_trace_rows() + 3 * law.n_points) + n_functions;
  }
};

/// What a sweep over DG cells does about a perfectly matched layer. The "excess" is what the layer
/// adds to a cell's fluxes.
enum class DgSweep { plain, find_excess, add_excess };

/// A batch of DG cells, which block of `traces` is its own, and its links by face and lane.
template <typename Real>
struct DgBlock {
  std::size_t index;
  std::size_t block;
  Real *traces;
  const DgKernel::Link *links;
  DgSweep sweep;
  /// By component; only for cells of the layer.
  Real *excess = nullptr;
};

/// A low-pass filter on one direction of a cell's gradients or fluxes v, which have a memory s:
/// y = g (a . v) + s, v += y b, and s += 2 g (a . v - y). Its rows are a, b and g.
constexpr std::size_t n_filter_rows = 7;

/// What attenuation and a perfectly matched layer add to an application. Each
/// array begins at the first batch that is worked on.
template <typename Real>
struct MemoryTerms {
  static constexpr std::size_t max_fields = 3;

  /// The fluxes of further fields, which follow x at this distance, are added to those of x.
  std::size_t n_fields = 1;
  std::size_t distance = 0;
  std::array<const Real *, max_fields - 1> coefficients{};

  /// For each axis there is a filter for the gradients of each field, and then two for the fluxes.
  std::size_t n_axes = 0;
  const Real *filters = nullptr;
  /// By field or flux filter, component and point.
  Real *memory = nullptr;
};

/// The arrays of one operator application.
template <typename Real>
struct Operands {
  const Real *x = nullptr;
  std::size_t stride = 0;
  const Real *coefficients = nullptr; ///< of the first batch that is worked on
  const Real *inverse_mass = nullptr;
  Real *scratch = nullptr;
  /// Room for NodeCopies: of the sums, which is zero between uses, and then of each field.
  Real *copies = nullptr;
  std::size_t copy_distance = 0;
  MemoryTerms<Real> terms = {};
};

/// Cells with three components work on copies of their chunk's nodes, in which the components of a
/// node lie side by side. One load or store then does for all three.
struct NodeCopies {
  /// The values of a copy; the last is not used.
  static constexpr std::size_t pitch = 4;

  /// As the `table`, from the chunk's first batch on. Its own nodes come first, then the borrowed
  /// ones.
  const std::uint16_t *table = nullptr;
  /// The nodes that it adds to but does not finish.
  const std::uint32_t *borrowed = nullptr;
  std::size_t n_borrowed = 0;
};

/// Some batches of lumped cells.
struct LumpedChunk {
  const std::uint32_t *table = nullptr;
  /// Entries `first_line[b]` to `first_line[b + 1]` are nodes that are needed soon after batch b,
  /// one for each cache line that is not yet there.
  const std::uint32_t *lines = nullptr;
  const std::size_t *first_line = nullptr;
  std::size_t first_batch = 0;
  std::size_t last_batch = 0;
  /// The nodes that the update will be applied to next.
  std::size_t first_node = 0;
  std::size_t last_node = 0;
  NodeCopies copies = {};
};

/// One step of the low-pass filters of some values u. Field f is then u, for f = 0, less the sum
/// of the filters times column f of `terms`.
template <typename Real>
struct RelaxationStep {
  const Real *u;
  std::size_t size;
  std::size_t n_filters;
  const Real *gains;
  /// By filter.
  Real *memory;
  std::size_t n_fields;
  const Real *terms;
  Real *fields;
  std::size_t distance;
};

/// One step of dividing some values by 1 + the sum of w_k h_k, with low-pass filters h_k.
template <typename Real>
struct DivisionStep {
  Real *values;
  std::size_t size;
  std::size_t n_filters;
  /// Whether each filter takes the result of the one before.
  bool chained;
  const Real *gains;
  /// The w_k, and then the share of a value that passes at once.
  const Real *factors;
  Real *memory;
  /// Between the factors, and the memories, of two filters.
  std::size_t distance;
};

template <typename Real>
struct Correlation;

template <typename Real>
struct Kernels {
  const char *instruction_set;
  unsigned lanes;

  /// Adds A x to `sums`, and meanwhile fetches what the update needs.
  void (*add_lumped)(const LumpedKernel &, const Operands<Real> &, const LumpedChunk &,
                     const Update<Real> &, Real *sums);
  /// Applies the update to `n` entries from `first` on, and clears their sums.
  void (*finish)(const Update<Real> &, std::size_t first, std::size_t n, const Real *inverse_mass,
                 Real *sums);
  void (*relax)(const RelaxationStep<Real> &);
  void (*divide)(const DivisionStep<Real> &);

  void (*dg_traces)(const DgKernel &, const Operands<Real> &, const DgBlock<Real> &);
  void (*dg_finish)(const DgKernel &, const Operands<Real> &, const DgBlock<Real> &,
                    const Update<Real> &);
  void (*correlate)(const LumpedKernel &, const Correlation<Real> &);
};

/// The kernels for the best instruction set of this processor.
template <typename Real>
const Kernels<Real> &kernels();

} // namespace tetwave::internal
