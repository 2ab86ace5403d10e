#pragma once

#include "base/json.h"
#include "space/state.h"
#include "waves/probes/recorder.h"

// The checkpoint file; docs/formats.md has its layout. Each rank reads and writes only its own
// stretches of it.
namespace tetwave::internal {

/// The names of a State's blocks, with their sizes over all ranks.
using BlockSizes = std::vector<std::pair<std::string, std::uint64_t>>;

/// Collective.
BlockSizes sizes_of(const State &state, MPI_Comm comm);

/// `meshes` are bytes that only the first rank has. The header's entry "scheme" shares a checksum
/// with them. Collective. On failure it throws, and leaves the old file as it was.
void write_checkpoint(const std::filesystem::path &file, const Space &space, const Json &header,
                      const Recorder &recorder, const State &state, const std::string &meshes);

/// A checkpoint of any format, of which at first only the header is read. Every function is
/// collective, and damage is an InputError.
class CheckpointFile {
public:
  CheckpointFile(const std::filesystem::path &file, MPI_Comm comm);

  /// What write_checkpoint() was given, on the first rank. Format 1 has none.
  std::string meshes() const;

  struct Contents {
    State state;
    /// For Recorder::set_state().
    std::size_t n_rows;
    std::vector<double> stretch;
  };

  /// An InputError unless the run has this mesh, method and number of components.
  void require_space(const Space &space) const;
  /// `state` has the blocks that the run needs. The header must list the file's.
  Contents read(const Recorder &recorder, State state) const;

  Json header;

private:
  std::filesystem::path file;
  MPI_Comm comm;
  std::string head;
};

/// For one rank alone. It does not verify the checksum.
Json read_checkpoint_header(const std::filesystem::path &file);

} // namespace tetwave::internal
