#pragma once

#include "base/json.h"
#include "waves/scheme.h"

// What a checkpoint keeps so that no later planner, mesher or layer need make the same choices: the
// meshes and the Scheme.
namespace tetwave::internal {

Json scheme_as_json(const Scheme &scheme);
Scheme scheme_from_json(const Json &json);

/// Appends a whole mesh to the first rank's bytes, with its cells in their order. Collective, like
/// the next two.
void pack_mesh(const MeshPart &part, std::string &bytes);
/// Takes one from the front of the first rank's bytes, and deals it out.
MeshPart unpack_mesh(std::string_view &bytes, MPI_Comm comm);

/// Sums that any change of the cells, their order or their tags moves.
std::vector<double> mesh_fingerprint(const MeshPart &part);
/// Whether two such lists agree to round-off.
bool are_alike(const Json &stored, const std::vector<double> &own);

} // namespace tetwave::internal
