#include "app/output/folder_lock.h"

#include "base/errors.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstring>

namespace tetwave::app {

using internal::reject;

FolderLock::FolderLock(const std::filesystem::path &folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error)
    reject("the output folder {} cannot be made ({})", folder.string(), error.message());
  if (access(folder.c_str(), W_OK) != 0)
    reject("the output folder {} is not writable ({})", folder.string(), std::strerror(errno));
  // The file stays: if it were removed, two later runs could each lock one of that name.
  const std::filesystem::path file = folder / ".lock";
  descriptor = open(file.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
  if (descriptor < 0)
    reject("the output folder's {} cannot be made ({})", file.string(), std::strerror(errno));
  if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(descriptor);
    reject("the output folder {} is in use by another run; wait for it, or give another --output",
           folder.string());
  }
}

FolderLock::~FolderLock() {
  close(descriptor);
}

} // namespace tetwave::app
