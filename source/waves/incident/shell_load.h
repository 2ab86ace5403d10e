#pragma once

#include "waves/equation/equation.h"
#include "waves/incident/free_field.h"
#include "waves/loads/load.h"

namespace tetwave::internal {

/// A node of the shell takes the layer that is this share of the way to its cell's centre, so
/// interfaces may miss their level by a little.
constexpr double shell_inset = 0.05;

/// Lets a free field into the mesh by domain reduction (Bielak and others 2003).
///
/// The `shell` is owned cells of the Layer's first sheet, which is not stretched. The unknown is
/// the whole field at the nodes of the given mesh, and beyond them only what is scattered. With X
/// for the first and E for the rest, that takes the load (E A X - X A E) u0 for a free field u0.
///
/// The steps begin at `start_time`. The equation must outlive the load. Collective.
std::unique_ptr<Load> shell_load(const Equation &equation, const std::vector<std::size_t> &shell,
                                 std::shared_ptr<FreeField> field, double start_time,
                                 double end_time);

} // namespace tetwave::internal
