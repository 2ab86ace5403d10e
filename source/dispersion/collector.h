#pragma once

#include "dispersion/bloch_operator.h"
#include "mesh/lattice_points.h"

namespace tetwave::internal {

using NodeImages = std::vector<LatticePoints::Image>;

/// Collects local matrices whose unknowns are images.
class Collector {
public:
  Collector(Index n_nodes, Index n_components) : n_nodes(n_nodes), n_components(n_components) {}

  /// The unknowns on some nodes, moved back by `shift`.
  NodeImages unknowns(const NodeImages &nodes, const Shift &shift = {}) const {
    NodeImages result;
    for (Index a = 0; a < n_components; ++a)
      for (const auto &node : nodes)
        result.push_back({static_cast<unsigned>(a * n_nodes + node.index), node.shift - shift});
    return result;
  }

  /// Entries that are smaller than `least` are left out.
  void add(const NodeImages &local, const RealMatrix &matrix, double least = 0) {
    for (Index i = 0; i < matrix.rows(); ++i) {
      auto *entries = &by_shift[Shift{}];
      for (Index j = 0; j < matrix.cols(); ++j) {
        if (j == 0 || local[j].shift != local[j - 1].shift)
          entries = &by_shift[local[j].shift - local[i].shift];
        if (std::abs(matrix(i, j)) >= least)
          entries->emplace_back(local[i].index, local[j].index, matrix(i, j));
      }
    }
  }

  void finish(const Mat3 &lattice, BlochOperator &result) const {
    const Index n = n_nodes * n_components;
    for (Index j = 0; j < n; ++j)
      result.images.push_back({j, Vec3::Zero()});
    std::vector<Eigen::Triplet<double>> scaled;
    for (const auto &[shift, entries] : by_shift) {
      std::vector<Index> column_of(n, -1);
      for (const Eigen::Triplet<double> &entry : entries) {
        Index &column = column_of[entry.col()];
        if (shift == Shift{}) {
          column = entry.col();
        } else if (column < 0) {
          column = length(result.images);
          result.images.push_back({entry.col(), lattice * to_vec3(shift)});
        }
        scaled.emplace_back(entry.row(), column,
                            entry.value() /
                                (result.root_mass(entry.row()) * result.root_mass(entry.col())));
      }
    }
    result.matrix.resize(n, length(result.images));
    result.matrix.setFromTriplets(scaled.begin(), scaled.end());
    result.n_entries = result.matrix.nonZeros();
  }

private:
  Index n_nodes;
  Index n_components;
  std::map<Shift, std::vector<Eigen::Triplet<double>>> by_shift;
};

} // namespace tetwave::internal
