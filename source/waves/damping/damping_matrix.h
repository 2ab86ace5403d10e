#pragma once

#include "waves/equation/equation.h"

namespace tetwave::internal {

/// A square matrix with small symmetric blocks along its diagonal.
class BlockDiagonal {
public:
  void append(const RealMatrix &block);
  /// The inverse of 1 + `factor` times this.
  BlockDiagonal inverse_of_one_plus(double factor) const;
  RealVector times(const RealVector &x, int n_threads) const;

private:
  struct Block {
    Index first_row;
    Index size;
    std::size_t first_value;
  };

  /// It has every row, and the blocks those whose entries off the diagonal are not all zero.
  std::vector<double> diagonal;
  std::vector<Block> blocks;
  std::vector<double> values;
};

/// M^-1 B for the term B u' of absorbing faces and damped cells. It acts on short vectors, which
/// have only the `entries` of a Field where B is not zero. Every function is collective.
///
/// It is `blocks` less an excess. From degree 3 on, the nodes of a lumped element are too poor a
/// rule for its faces, and the excess takes their error out.
class DampingMatrix {
public:
  /// The equation's Model must outlive it.
  explicit DampingMatrix(const Equation &equation);

  RealVector times(const RealVector &x) const;
  RealVector excess(const RealVector &x) const;
  /// A node of an absorbing face of a lumped element, where the blocks have `weight` times the
  /// face's
  /// area times its impedance.
  struct FaceNode {
    std::uint32_t side;
    /// Among the cell's.
    Index node;
    double weight;
    /// Where the node's first component is among the entries.
    std::uint32_t place;
  };
  /// Adds the derivatives of left' M excess(right) by the square roots of area times impedance,
  /// which are by face node and then by columns.
  void add_root_slopes(const RealVector &left, const RealVector &right,
                       std::vector<double> &slopes) const;

  /// The product in the mass matrix.
  double dot(const RealVector &a, const RealVector &b) const;

  const Model &model;
  const int n_threads;
  /// Whether any rank has an entry.
  const bool is_on;
  std::vector<std::size_t> entries;
  BlockDiagonal blocks;
  std::vector<FaceNode> face_nodes;
  /// How often a solve with the blocks must be corrected for the excess. It is odd, or else 0.
  unsigned n_corrections = 0;
  /// This rank's part of a sum over its diagonal, for comparing two problems.
  double trace = 0;

private:
  void add_nodal_blocks(const Equation &equation);
  void add_cell_blocks(const Equation &equation);
  /// Gives each copy of a node that ranks share the sum of all copies.
  void sum_shared(RealVector &x) const;

  /// The excess on a face of unit area and impedance, between its nodes.
  RealMatrix face_excess;
  /// By face node, if there are corrections: the square root of the area times the impedance.
  std::vector<double> face_roots;
  RealVector inverse_masses;
  /// Zero at the nodes of other ranks.
  RealVector owned_masses;
  mutable Field shared;
};

} // namespace tetwave::internal
