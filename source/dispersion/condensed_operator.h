#pragma once

#include "dispersion/bloch_operator.h"

#include <list>
#include <mutex>

namespace tetwave::internal {

/// A Bloch operator, arranged so that S(k) - shift is cheap to factorize for many k.
///
/// The "inner" unknowns couple to each other without phases. Their block is diagonalized once, and
/// their Schur complement is computed once for each shift. What is left for each wave vector is a
/// factorization on the "outer" unknowns. Vectors are in this basis: inner modes, outer unknowns.
class CondensedOperator {
  /// What depends on the shift alone.
  struct Level {
    double shift;
    RealVector inverse_gaps;
    RealMatrix correction;
  };

public:
  explicit CondensedOperator(const BlochOperator &original);

  ComplexMatrix from_original(const ComplexMatrix &vectors) const;
  ComplexMatrix to_original(const ComplexMatrix &vectors) const;

  /// The operator at one wave vector.
  class AtWaveVector {
  public:
    AtWaveVector(const CondensedOperator &parent, const Vec3 &wave_vector);

    ComplexMatrix apply(const ComplexMatrix &x) const;

    /// x -> (S - shift)^-1 x
    std::function<ComplexMatrix(const ComplexMatrix &)> inverse(double shift) const;

    Index n_eigenvalues_below(double shift) const;

  private:
    HermitianFactors factorize(const Level &level) const;
    ComplexMatrix inner_from_outer(const ComplexMatrix &outer_part) const;
    ComplexMatrix outer_from_inner(const ComplexMatrix &inner_part) const;

    const CondensedOperator &parent;
    ComplexVector link_phases;
    ComplexMatrix outer_block;
  };

private:
  /// An image of an outer unknown that inner unknowns couple to.
  struct Link {
    Index image;
    Index outer;
  };

  std::shared_ptr<const Level> level(double shift) const;

  const BlochOperator &original;
  std::vector<Index> inner;
  std::vector<Index> outer;
  std::vector<Index> position_in_outer; ///< -1 for an inner unknown
  std::vector<Link> links;
  Eigenpairs<RealMatrix> modes;
  RealMatrix coupling; ///< inner modes by links

  mutable std::mutex mutex;
  mutable std::list<std::shared_ptr<const Level>> recent_levels;
};

} // namespace tetwave::internal
