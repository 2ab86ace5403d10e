#pragma once

#include "simulation/boundaries/sponge.h"

namespace tetwave::internal {

/// The term B u' of absorbing boundaries and sponge layers. It is centred in time and added to the
/// finished step, which keeps the energy from growing and the stable step as it is:
/// (1 + dt/2 M^-1 B) (u+ - u-) = (undamped u+) - u-.
class Damping {
public:
  /// Collective.
  Damping(const Space &space, const Sides &absorbing, const Sponge &sponge, double step);

  /// Takes u-, which is `factor` times a field, before the step overwrites it. The field at the
  /// step may be left out of both u- and u+.
  template <typename Real>
  void remember(const Real *before, double factor);
  /// What it changes is also added to `total`, unless that is null.
  template <typename Real>
  void apply(Real *after, Real *total) const;

  /// The sum of the diagonal of M^-1 B over the owned nodes, for comparing two problems.
  double trace = 0;

private:
  void add_block(const std::vector<std::size_t> &block_entries, const RealMatrix &rates,
                 bool owned);
  void add_nodal_blocks(const Space &space, const Sides &absorbing, const Sponge &sponge);
  void add_cell_blocks(const Space &space, const Sides &absorbing, const Sponge &sponge);

  struct Block {
    std::size_t first_entry;
    std::size_t first_value;
    Index size;
  };

  double half_step;
  int n_threads;
  /// Entries that couple to no other.
  std::vector<std::size_t> singles;
  std::vector<double> single_factors;
  std::vector<double> single_memory;

  std::vector<Block> blocks;
  std::vector<std::size_t> entries;
  std::vector<double> inverses;
  mutable std::vector<double> memory;
};

} // namespace tetwave::internal
