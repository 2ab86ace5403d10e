#pragma once

#include "waves/equation/equation.h"
#include "waves/incident/free_field.h"
#include "waves/loads/load.h"

namespace tetwave::internal {

/// A node of the shell takes the layer that is this share of the way to its cell's centre, so
/// interfaces may miss their level by a little.
constexpr double shell_inset = 0.05;

/// Lets a free field into the mesh.
///
/// The `shell` is owned cells of the Layer's first sheet, which is not stretched. The unknown is
/// the whole field at the nodes of the given mesh, and beyond them only what is scattered. So the
/// load is the free field's traction on the mesh, and the shell's own terms for the free field at
/// the mesh's nodes. (Domain reduction would take the traction from the shell's terms too, and lose
/// an order of accuracy.)
///
/// The steps begin at `start_time`. The equation must outlive the load. Collective.
std::unique_ptr<Load> shell_load(const Equation &equation, const std::vector<std::size_t> &shell,
                                 std::shared_ptr<FreeField> field, double start_time,
                                 double end_time);

} // namespace tetwave::internal
