#pragma once

#include "base/simplex.h"
#include "fe/tabulation.h"
#include "operators/kernels/kernels.h"
#include "physics/material_tensors.h"
#include "physics/method_data.h"

// What the kernels need to know of a method and of a cell.
namespace tetwave::internal {

/// Entries at the level of round-off are dropped.
Product to_product(const RealMatrix &matrix);

/// These fill in the law's number of points.
LumpedKernel make_lumped_kernel(const AnyMethod &method, const Law &law);
DgKernel make_dg_kernel(const AnyMethod &method, const Law &law, std::size_t lanes);

/// The Jacobian in the reference coordinates of make_lumped_kernel().
Mat3 symmetric_jacobian(const Simplex &cell);

/// The place in DgKernel::offsets of a face, seen from the matching face of another cell.
std::uint32_t first_offset(const DgKernel &kernel, unsigned face,
                           const std::array<unsigned, 3> &matching_vertices);

/// Appends the upper triangle of a matrix.
void append_triangle(const RealMatrix &symmetric, std::vector<double> &coefficients);

/// One cell's coefficients of a Law. `rule` is the one at which the material is sampled, if it is.
std::vector<double> law_coefficients(const Law &law, const Mat3 &jacobian, double volume,
                                     const CellMaterial &material, const CellRule &rule);

} // namespace tetwave::internal
