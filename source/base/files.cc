#include "base/files.h"

#include "base/messages.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>

namespace tetwave::internal {

std::string read_bytes(const std::filesystem::path &file, std::size_t limit) {
  std::error_code error;
  if (std::filesystem::is_directory(file, error))
    refuse_input(file.string(), ": this is a folder, not a file");
  std::ifstream in(file, std::ios::binary);
  if (!in)
    refuse_input(file.string(), ": cannot be read (", std::strerror(errno), ")");
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  bool too_large = !error && size > limit;
  std::string bytes;
  if (!error && !too_large)
    bytes.reserve(size);
  for (std::array<char, 1 << 16> block{}; in && !too_large; too_large = bytes.size() > limit) {
    in.read(block.data(), block.size());
    bytes.append(block.data(), static_cast<std::size_t>(in.gcount()));
  }
  if (too_large)
    refuse_input(file.string(), ": larger than the limit of ", limit >> 20, " MiB");
  if (in.bad())
    refuse_input(file.string(), ": cannot be read to its end");
  return bytes;
}

std::filesystem::path draft_of(const std::filesystem::path &file) {
  return file.parent_path() / ("." + file.filename().string() + ".part");
}

bool is_plain_file(const std::filesystem::path &path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(std::filesystem::symlink_status(path, ignored));
}

void set_aside(const std::filesystem::path &path) {
  const auto is_taken = [](const std::filesystem::path &name) {
    return std::filesystem::exists(std::filesystem::symlink_status(name));
  };
  for (unsigned n = 1; is_taken(path); ++n)
    if (const std::string name = concatenate(path.string(), ".kept-", n); !is_taken(name))
      std::filesystem::rename(path, name);
}

void remove_draft(const std::filesystem::path &file) {
  if (std::error_code ignored; is_plain_file(draft_of(file)))
    std::filesystem::remove(draft_of(file), ignored);
}

void create_draft(const std::filesystem::path &file) {
  remove_draft(file);
  const std::filesystem::path draft = draft_of(file);
  const int descriptor = open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0)
    throw std::runtime_error(
        concatenate(draft.string(), ": cannot be made (", std::strerror(errno), ")"));
  close(descriptor);
}

void require_room_for(const std::filesystem::path &file, std::size_t bytes) {
  const int descriptor = open(file.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  const int error =
      descriptor < 0 ? errno : posix_fallocate(descriptor, 0, static_cast<off_t>(bytes));
  if (descriptor >= 0) {
    close(descriptor);
    std::filesystem::resize_file(file, 0);
  }
  if (error != 0 && error != EINVAL && error != EOPNOTSUPP)
    throw std::runtime_error(
        concatenate(file.string(), ": cannot be written (", std::strerror(error), ")"));
}

void move_into_place(const std::filesystem::path &file) {
  if (std::filesystem::is_symlink(file))
    set_aside(file);
  std::filesystem::rename(draft_of(file), file);
}

void flush_folder(const std::filesystem::path &folder) {
  const int descriptor = open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0)
    return;
  const int error = fsync(descriptor) == 0 ? 0 : errno;
  close(descriptor);
  if (error == EIO || error == ENOSPC || error == EDQUOT)
    throw std::runtime_error(std::strerror(error));
}

void write_draft(const std::filesystem::path &file, std::string_view contents) {
  create_draft(file);
  std::ofstream out(draft_of(file), std::ios::binary);
  out << contents;
  out.close();
  if (out.good())
    return;
  const std::string reason = std::strerror(errno);
  remove_draft(file);
  throw std::runtime_error(concatenate(file.string(), ": cannot be written (", reason, ")"));
}

void write_atomically(const std::filesystem::path &file, std::string_view contents) {
  write_draft(file, contents);
  move_into_place(file);
}

} // namespace tetwave::internal
