#pragma once

#include "fe/tabulation.h"
#include "physics/material_tensors.h"

// What the points of a quadrature rule take for a material that changes within a cell faster than
// they can follow. Each point takes the mean over its share of the cell. A polynomial is then added
// that gives the cell the moments of the true material, as far as the result stays positive.
namespace tetwave::internal {

/// How a Medium looks at cells in which the material varies.
struct Averaging {
  /// In each cell. 0 takes the material at the points of the rules.
  unsigned n_samples = 0;
  /// The degree of the method; moments are kept up to it.
  unsigned degree = 1;
  /// Whether the stiffness takes plain means, which keep the fields of attenuation in proportion.
  bool is_linear = false;
  unsigned dim = 3;
};

using MaterialInCell = std::function<Material<3>(const Barycentric &)>;

/// Whether the inertia and the stiffness are too far from a polynomial to be taken at points.
struct Roughness {
  Roughness(const MaterialInCell &material, const Averaging &averaging);

  bool of_inertia;
  bool of_stiffness;
};

RealVector mean_inertias(const MaterialInCell &material, const CellRule &rule,
                         const Averaging &averaging);

/// The means are those of Backus for layers along the material's level surfaces, and so are
/// anisotropic. `jacobian` is that of the cell.
std::vector<Material<3>> mean_stiffnesses(const MaterialInCell &material, const Mat3 &jacobian,
                                          const CellRule &rule, const Averaging &averaging);

} // namespace tetwave::internal
