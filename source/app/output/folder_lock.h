#pragma once

#include <filesystem>

namespace tetwave::app {

/// Makes an output folder, and keeps other runs out of it while it lives. The system drops the lock
/// when the process ends, however it ends. On a file system without locks there is none.
class FolderLock {
public:
  /// An InputError if files cannot be written there, or another run is at work there.
  explicit FolderLock(const std::filesystem::path &folder);
  ~FolderLock();
  FolderLock(const FolderLock &) = delete;
  FolderLock &operator=(const FolderLock &) = delete;

private:
  int descriptor = -1;
};

} // namespace tetwave::app
