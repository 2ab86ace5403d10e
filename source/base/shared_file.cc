#include "base/shared_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <utility>

namespace tetwave::internal {

SharedFile::SharedFile(MPI_Comm comm, const std::filesystem::path &file, Access access)
    : comm(comm), access(access) {
#ifdef DEAL_II_WITH_MPI
  // MPI may take what comes before a colon for the name of a file system.
  if (n_ranks(comm) > 1 && !any_of_ranks(comm, file.string().find(':') != std::string::npos)) {
    check(MPI_File_open(comm, file.c_str(),
                        access == Access::write ? MPI_MODE_WRONLY : MPI_MODE_RDONLY, MPI_INFO_NULL,
                        &handle));
    return;
  }
#endif
  descriptor = open(file.c_str(), (access == Access::write ? O_WRONLY : O_RDONLY) | O_CLOEXEC);
  if (descriptor < 0)
    fail(std::strerror(errno));
}

// MPI closes a file only collectively, which an exception on one rank must not wait for.
SharedFile::~SharedFile() {
  if (descriptor >= 0)
    ::close(descriptor);
}

void SharedFile::fail(const std::string &reason) {
  if (failure.empty())
    failure = reason;
}

#ifdef DEAL_II_WITH_MPI
bool SharedFile::check(int code) {
  if (code == MPI_SUCCESS)
    return true;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int size = 0;
  MPI_Error_string(code, text.data(), &size);
  fail(errno == ENOSPC || errno == EDQUOT || errno == EFBIG ? std::strerror(errno) : text.data());
  return false;
}
#endif

std::size_t SharedFile::transfer_piece(std::uint64_t offset, char *bytes, std::size_t size) {
  const bool writes = access == Access::write;
#ifdef DEAL_II_WITH_MPI
  if (handle != MPI_FILE_NULL) {
    const auto at = static_cast<MPI_Offset>(offset);
    int count = static_cast<int>(size);
    MPI_Status status;
    if (!check(writes ? MPI_File_write_at(handle, at, bytes, count, MPI_BYTE, &status)
                      : MPI_File_read_at(handle, at, bytes, count, MPI_BYTE, &status)))
      return 0;
    MPI_Get_count(&status, MPI_BYTE, &count);
    return std::clamp(count, 0, static_cast<int>(size));
  }
#endif
  const auto at = static_cast<off_t>(offset);
  return std::max<ssize_t>(
      writes ? pwrite(descriptor, bytes, size, at) : pread(descriptor, bytes, size, at), 0);
}

void SharedFile::transfer(std::uint64_t offset, char *bytes, std::size_t size) {
  constexpr std::size_t piece = std::size_t{1} << 30U;
  for (std::size_t done = 0; done < size && failure.empty();) {
    errno = 0;
    const std::size_t count =
        transfer_piece(offset + done, bytes + done, std::min(piece, size - done));
    if (count == 0)
      fail(errno != 0 ? std::strerror(errno) : "it ends early");
    done += count;
  }
}

void SharedFile::write(std::uint64_t offset, std::string_view bytes) {
  transfer(offset, const_cast<char *>(bytes.data()), bytes.size());
}

void SharedFile::read(std::uint64_t offset, void *bytes, std::size_t size) {
  transfer(offset, static_cast<char *>(bytes), size);
}

void SharedFile::close() {
#ifdef DEAL_II_WITH_MPI
  if (handle != MPI_FILE_NULL) {
    if (access == Access::write)
      check(MPI_File_sync(handle));
    check(MPI_File_close(&handle));
  }
#endif
  if (descriptor >= 0 && access == Access::write && fsync(descriptor) != 0 && errno != EINVAL)
    fail(std::strerror(errno));
  if (descriptor >= 0 && ::close(std::exchange(descriptor, -1)) != 0)
    fail(std::strerror(errno));
  collectively(comm, [&] {
    if (!failure.empty())
      throw std::runtime_error(failure);
  });
}

} // namespace tetwave::internal
