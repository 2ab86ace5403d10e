#include "formats/binary.h"

#include "base/errors.h"
#include "base/text.h"

#include <unistd.h>
#include <zlib.h>

#include <array>
#include <cstring>
#include <memory>

namespace tetwave::internal {

double NumberType::at(const char *bytes) const {
  std::uint64_t bits = 0;
  for (std::size_t k = 0; k < size; ++k)
    bits = bits << 8 | static_cast<unsigned char>(bytes[is_big_endian ? k : size - 1 - k]);
  if (kind == natural)
    return static_cast<double>(bits);
  if (kind == whole) {
    const std::uint64_t sign = std::uint64_t{1} << (8 * size - 1);
    return static_cast<double>(static_cast<std::int64_t>((bits ^ sign) - sign));
  }
  const auto narrow = static_cast<std::uint32_t>(bits);
  float single = 0;
  double wide = 0;
  std::memcpy(&single, &narrow, sizeof single);
  std::memcpy(&wide, &bits, sizeof wide);
  return size == 4 ? single : wide;
}

std::vector<double> NumberType::all_of(std::string_view bytes) const {
  std::vector<double> values(bytes.size() / size);
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] = at(&bytes[k * size]);
  return values;
}

Stretches open_stretches(const std::filesystem::path &file) {
  std::error_code ignored;
  if (std::filesystem::is_directory(file, ignored))
    reject("{}: this is a folder, not a file", file.string());
  std::FILE *opened = std::fopen(file.c_str(), "rbe");
  if (opened == nullptr)
    reject("{}: cannot be read ({})", file.string(), std::strerror(errno));
  return
      [in = std::shared_ptr<std::FILE>(opened, std::fclose)](std::uint64_t start, std::size_t n) {
        std::string bytes(n, 0);
        std::size_t done = 0;
        for (ssize_t count = 1; done < n && count > 0; done += std::max<ssize_t>(count, 0))
          count = pread(fileno(in.get()), &bytes[done], n - done, static_cast<off_t>(start + done));
        bytes.resize(done);
        return bytes;
      };
}

std::string read_stretch(const std::filesystem::path &file, std::uint64_t start, std::size_t n) {
  return open_stretches(file)(start, n);
}

bool is_netcdf(const std::filesystem::path &file) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(file, ignored))
    return false;
  // HDF5 may follow a block of the user's own, as in MATLAB's files.
  const std::string start = read_stretch(file, 0, 516);
  return (start.rfind("CDF", 0) == 0 && start.size() > 3 && start[3] < 6) ||
         start.rfind("\x89HDF", 0) == 0 || start.find("\x89HDF", 512) == 512;
}

std::string extension_of(const std::filesystem::path &file) {
  return fold_name(file.extension().string());
}

std::string inflated(std::string_view bytes, std::size_t limit) {
  z_stream stream{};
  constexpr int either_header = 15 + 32;
  int status = inflateInit2(&stream, either_header);
  std::string result;
  std::array<char, 1 << 15> block{};
  while (status == Z_OK && result.size() <= limit) {
    const std::string_view rest = bytes.substr(0, std::size_t{1} << 30);
    stream.next_in = reinterpret_cast<Bytef *>(const_cast<char *>(rest.data()));
    stream.avail_in = static_cast<uInt>(rest.size());
    stream.next_out = reinterpret_cast<Bytef *>(block.data());
    stream.avail_out = block.size();
    status = inflate(&stream, Z_NO_FLUSH);
    result.append(block.data(), block.size() - stream.avail_out);
    bytes.remove_prefix(rest.size() - stream.avail_in);
    if (status == Z_STREAM_END && bytes.substr(0, 2) == "\x1f\x8b") // a further member
      status = inflateReset(&stream);
  }
  inflateEnd(&stream);
  if (status != Z_STREAM_END || result.size() > limit)
    reject("its compressed data are damaged, or longer than {} bytes", limit);
  return result;
}

} // namespace tetwave::internal
