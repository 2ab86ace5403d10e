#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace tetwave::internal {

/// How a number is stored.
struct NumberType {
  enum Kind { real, whole, natural } kind;
  /// 4 or 8 bytes for a real one; otherwise also 1 or 2.
  std::size_t size;
  bool is_big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

  double at(const char *bytes) const;
  std::vector<double> all_of(std::string_view bytes) const;
};

/// Gives so many bytes from a place in a file, or fewer at its end.
using Stretches = std::function<std::string(std::uint64_t start, std::size_t n)>;

/// The file stays open while any copy lives.
Stretches open_stretches(const std::filesystem::path &file);

/// For one stretch.
std::string read_stretch(const std::filesystem::path &file, std::uint64_t start, std::size_t n);

/// Whether it begins as netCDF or HDF5 does.
bool is_netcdf(const std::filesystem::path &file);

/// In lower case, with its dot.
std::string extension_of(const std::filesystem::path &file);

/// From zlib's format, or all members of gzip's; an InputError if it is damaged or longer than
/// `limit`.
std::string inflated(std::string_view bytes, std::size_t limit);

} // namespace tetwave::internal
