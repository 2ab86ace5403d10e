#pragma once

#include "base/json.h"
#include "simulation/receivers/recorder.h"
#include "space/memory.h"

// The checkpoint file; docs/formats.md has its layout. Each rank reads and writes only its own
// stretches of it.
namespace tetwave::internal {

struct Checkpoint {
  struct Memory {
    /// The memory variables of attenuation and a perfectly matched layer.
    MemorySections of_media;
    /// Release 1.4 and earlier have none.
    MemorySections of_damping;
  };

  Json header;
  /// For Recorder::set_state().
  std::size_t n_rows;
  std::vector<double> stretch;
  std::array<Field, 2> fields;
  Memory memory;
};

using FieldValues = std::function<double(std::size_t field, std::size_t entry)>;

/// Collective. On failure it throws, and leaves the old file as it was.
void write_checkpoint(const std::filesystem::path &file, const Space &space, const Json &header,
                      const Recorder &recorder, const FieldValues &fields,
                      Checkpoint::Memory memory);

/// Collective. Damage, and another mesh, method or number of components, are InputErrors.
/// `memory` has the sizes that the run needs.
Checkpoint read_checkpoint(const std::filesystem::path &file, const Space &space,
                           const Recorder &recorder, Checkpoint::Memory memory);

/// For one rank alone. It does not verify the checksum.
Json read_checkpoint_header(const std::filesystem::path &file);

} // namespace tetwave::internal
