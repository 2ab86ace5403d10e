#pragma once

#include <boost/crc.hpp>

#include <cstdint>
#include <string_view>

namespace tetwave::internal {

/// What a stretch of a file adds to the CRC-32 of the whole, if `n_after` bytes follow it. The
/// exclusive or over all stretches, in any order, is the checksum.
inline std::uint32_t checksum_share(std::string_view bytes, std::uint64_t n_after) {
  // Polynomials modulo the generator, with x^0 in the highest bit.
  const auto product = [](std::uint32_t a, std::uint32_t b) {
    std::uint32_t sum = 0;
    for (; a != 0; a <<= 1U, b = (b >> 1U) ^ ((b & 1U) * 0xEDB88320U))
      sum ^= (a >> 31U) * b;
    return sum;
  };
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  std::uint32_t share = crc.checksum();
  for (std::uint32_t power = 1U << 23U; n_after != 0; n_after >>= 1U, power = product(power, power))
    if ((n_after & 1U) != 0)
      share = product(share, power);
  return share;
}

} // namespace tetwave::internal
