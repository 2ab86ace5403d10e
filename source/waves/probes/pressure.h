#pragma once

#include "waves/probes/probe.h"

namespace tetwave::internal::probes {

/// In a solid, minus the mean normal stress; in a fluid, minus the potential's second derivative.
inline std::vector<Channel> pressure(const Probe &probe) {
  if (probe.is_in_fluid || probe.model.n_components == 1)
    return {{probe.combine([&](const Material<3> &) {
               return RealMatrix::Constant(1, 1, probe.is_in_fluid ? -1 : 1);
             }),
             probe.is_in_fluid ? 2 : 0}};
  return {
      {probe.combine_stresses([dim = probe.model.part.dim](const Material<3> &solid) -> RealMatrix {
        return RealMatrix::NullaryExpr(dim, 4, [&](Index b, Index j) {
          double sum = 0;
          for (unsigned a = 0; a < dim && j > 0; ++a)
            sum -= solid.stiffness(a, a, b, j - 1) / dim;
          return sum;
        });
      })}};
}

} // namespace tetwave::internal::probes
