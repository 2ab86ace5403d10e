#pragma once

#include "simulation/setup/dimensions.h"

#include <tetwave/studies/gradient.h>

namespace tetwave::internal {

/// By ModelProperty. The S speed of a fluid or an acoustic material is 0.
using IsotropicValues = Eigen::Array3d;

IsotropicValues isotropic_values(const Material<3> &material);

/// An InputError if its parts do not fit together.
void require_basis(const ModelBasis<3> &basis);

/// An InputError if a term names no entry.
void append_terms(const ModelBasis<3> &basis, std::size_t material, const Coordinates<3> &x,
                  std::vector<BasisTerm> &terms);

template <int to, int from>
ModelBasis<to> with_dimension(const ModelBasis<from> &basis) {
  if constexpr (to == from)
    return basis;
  else
    return {basis.values, basis.properties,
            !basis.terms ? typename ModelBasis<to>::Terms()
                         : [terms = basis.terms](
                               std::size_t material, const Coordinates<to> &x,
                               std::vector<BasisTerm>
                                   &found) { terms(material, with_dimension<from>(x), found); },
            basis.varies, basis.axes};
}

} // namespace tetwave::internal
