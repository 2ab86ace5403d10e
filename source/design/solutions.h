#pragma once

#include "design/equations.h"

// Solutions of the Equations, with positive weights and nodes inside the cell.
namespace tetwave::internal {

/// From a random start that depends only on `key`. It solves for the inner nodes first, and then
/// adds those of the faces, the edges and the vertices.
std::optional<RealVector> solve_from_random_start(const Equations &equations, std::uint64_t key);

/// The solution that Levenberg and Marquardt's method reaches from `x`.
std::optional<RealVector> solve_near(const Equations &equations, const RealVector &x);

/// One form for all unknowns that give the same nodes.
RealVector in_standard_order(const Pattern &pattern, const RealVector &x);

/// The unknowns of a rule that has the pattern's orbits; an InputError if it has others.
RealVector unknowns_of(const Pattern &pattern, const CellRule &rule);

/// The element file, with figures in the order of Equations::polish().
std::string element_text(const Pattern &pattern, const std::vector<std::string> &figures);

} // namespace tetwave::internal
