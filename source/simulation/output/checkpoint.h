#pragma once

#include "base/json.h"
#include "simulation/receivers/recorder.h"

// The checkpoint file; docs/formats.md has its layout. Each rank reads and writes only its own
// stretches of it.
namespace tetwave::internal {

struct Checkpoint {
  Json header;
  /// For Recorder::set_state().
  std::size_t n_rows;
  std::vector<double> stretch;
  std::array<Field, 2> fields;
};

using FieldValues = std::function<double(std::size_t field, std::size_t entry)>;

/// Collective. On failure it throws, and leaves the old file as it was.
void write_checkpoint(const std::filesystem::path &file, const Space &space, const Json &header,
                      const Recorder &recorder, const FieldValues &fields);

/// Collective. Damage, and another mesh, method or number of components, are InputErrors.
Checkpoint read_checkpoint(const std::filesystem::path &file, const Space &space,
                           const Recorder &recorder);

/// For one rank alone. It does not verify the checksum.
Json read_checkpoint_header(const std::filesystem::path &file);

} // namespace tetwave::internal
