#pragma once

#include "space/model.h"

#include <filesystem>

namespace tetwave::internal {

/// As Simulation::write_snapshot(). Each cell of degree p is cut into p^3, with points of its own.
/// The `velocity` may be null.
std::filesystem::path write_snapshot(const Model &model, const Field &field, const Field *velocity,
                                     const std::filesystem::path &stem);

} // namespace tetwave::internal
