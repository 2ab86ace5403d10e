#include "base/files.h"

#include "base/errors.h"

#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>

namespace tetwave::internal {

std::string read_bytes(const std::filesystem::path &file, std::size_t limit) {
  std::error_code error;
  if (std::filesystem::is_directory(file, error))
    reject("{}: this is a folder, not a file", file.string());
  std::ifstream in(file, std::ios::binary);
  if (!in)
    reject("{}: cannot be read ({})", file.string(), std::strerror(errno));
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
    reject("{}: larger than the limit of {} MiB", file.string(), limit >> 20);
  if (in.bad())
    reject("{}: cannot be read to its end", file.string());
  return bytes;
}

std::filesystem::path draft_of(const std::filesystem::path &file) {
  return file.parent_path() / ("." + file.filename().string() + ".part");
}

void move_into_place(const std::filesystem::path &file, bool complete) {
  const std::filesystem::path draft = draft_of(file);
  if (!complete) {
    const std::string reason = std::strerror(errno);
    std::error_code ignored;
    std::filesystem::remove(draft, ignored);
    throw std::runtime_error(fmt::format("{}: cannot be written ({})", file.string(), reason));
  }
  std::filesystem::rename(draft, file);
}

void write_atomically(const std::filesystem::path &file, std::string_view contents) {
  std::ofstream out(draft_of(file), std::ios::binary);
  out << contents;
  out.close();
  move_into_place(file, out.good());
}

void prepare_folder(const std::filesystem::path &folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error)
    reject("the output folder {} cannot be made ({})", folder.string(), error.message());
  const std::filesystem::path probe = draft_of(folder / "probe");
  if (!std::ofstream(probe))
    reject("the output folder {} is not writable ({})", folder.string(), std::strerror(errno));
  std::filesystem::remove(probe, error);
}

} // namespace tetwave::internal
