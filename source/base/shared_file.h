#pragma once

#include "base/communication.h"

#include <filesystem>

namespace tetwave::internal {

/// A file of which each rank reads or writes its own stretches, through MPI-IO if there are several
/// ranks. Opening and closing are collective. No function throws on one rank alone: close() reports
/// the first failure to all.
class SharedFile {
public:
  enum class Access { read, write };

  /// The file must exist.
  SharedFile(MPI_Comm comm, const std::filesystem::path &file, Access access);
  ~SharedFile();
  SharedFile(const SharedFile &) = delete;
  SharedFile &operator=(const SharedFile &) = delete;

  void write(std::uint64_t offset, std::string_view bytes);
  void read(std::uint64_t offset, void *bytes, std::size_t size);

  /// Waits until what was written is on the disk. A failure is a SharedFailure with the reason.
  void close();

private:
  void transfer(std::uint64_t offset, char *bytes, std::size_t size);
  /// Returns how many bytes it moved; 0 on failure.
  std::size_t transfer_piece(std::uint64_t offset, char *bytes, std::size_t size);
  void fail(const std::string &reason);

  MPI_Comm comm;
  Access access;
  int descriptor = -1;
#ifdef DEAL_II_WITH_MPI
  /// Returns whether the call succeeded.
  bool check(int code);
  MPI_File handle = MPI_FILE_NULL;
#endif
  std::string failure;
};

} // namespace tetwave::internal
