#pragma once

#include "base/json.h"
#include "space/space.h"

// The checkpoint file; docs/formats.md has its layout. Every function is collective.
namespace tetwave::internal {

struct Checkpoint {
  Json header;
  /// Numbers that belong to no node; only the first rank has them.
  std::vector<double> numbers;
  std::array<Field, 2> fields;
};

void write_checkpoint(const std::filesystem::path &file, const Space &space, const Json &header,
                      const std::vector<double> &numbers,
                      const std::array<const Field *, 2> &fields);

/// Damage, and another mesh, method or number of components, are InputErrors.
Checkpoint read_checkpoint(const std::filesystem::path &file, const Space &space);

} // namespace tetwave::internal
