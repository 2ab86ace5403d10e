#pragma once

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

// Arrays of plain data as bytes, in this machine's byte order.
namespace tetwave::internal {

template <typename Container>
std::string_view bytes_of(const Container &items) {
  return {reinterpret_cast<const char *>(items.data()), items.size() * sizeof *items.data()};
}

template <typename Item>
std::vector<Item> from_bytes(std::string_view bytes) {
  std::vector<Item> items(bytes.size() / sizeof(Item));
  bytes.copy(reinterpret_cast<char *>(items.data()), items.size() * sizeof(Item));
  return items;
}

/// Appends the length in bytes, and the bytes.
template <typename Container>
void pack(std::string &message, const Container &items) {
  const std::string_view bytes = bytes_of(items);
  message += bytes_of(std::vector<std::uint64_t>{bytes.size()});
  message += bytes;
}

/// Takes what pack() wrote from the front of `message`.
template <typename Container>
void unpack(std::string_view &message, Container &items) {
  const std::uint64_t size = from_bytes<std::uint64_t>(message.substr(0, 8)).at(0);
  items.resize(size / sizeof *items.data());
  message.copy(reinterpret_cast<char *>(items.data()), size, 8);
  message.remove_prefix(8 + size);
}

} // namespace tetwave::internal
