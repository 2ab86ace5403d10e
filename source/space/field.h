#pragma once

#include <sys/mman.h>

#include <cstdlib>
#include <new>
#include <variant>
#include <vector>

namespace tetwave::internal {

/// Aligns to cache lines, and asks for huge pages for large arrays.
template <typename Item>
struct KernelAllocator {
  using value_type = Item;

  KernelAllocator() = default;
  template <typename Other>
  KernelAllocator(const KernelAllocator<Other> & /*other*/) {}

  static Item *allocate(std::size_t n) {
    const std::size_t bytes = (n * sizeof(Item) / 64 + 1) * 64;
    void *memory = bytes < std::size_t{1} << 62U ? std::aligned_alloc(64, bytes) : nullptr;
    if (memory == nullptr)
      throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    constexpr std::size_t page = 4096;
    if (const std::size_t skip = -reinterpret_cast<std::size_t>(memory) % page; bytes > 1024 * page)
      madvise(static_cast<char *>(memory) + skip, bytes - skip, MADV_HUGEPAGE);
#endif
    return static_cast<Item *>(memory);
  }
  static void deallocate(Item *memory, std::size_t /*n*/) {
    std::free(memory);
  }

  bool operator==(const KernelAllocator & /*other*/) const {
    return true;
  }
  bool operator!=(const KernelAllocator & /*other*/) const {
    return false;
  }
};

template <typename Item>
using KernelArray = std::vector<Item, KernelAllocator<Item>>;

/// Values at a rank's nodes, one component after another.
using Field = KernelArray<double>;

/// The entries of a field in either precision.
using AnyField = std::variant<double *, float *>;
using AnyConstField = std::variant<const double *, const float *>;

/// Entries of a Field, each with a weight.
using SparseField = std::vector<std::pair<std::size_t, double>>;

inline SparseField to_sparse(const Field &field) {
  SparseField entries;
  for (std::size_t entry = 0; entry < field.size(); ++entry)
    if (field[entry] != 0)
      entries.emplace_back(entry, field[entry]);
  return entries;
}

} // namespace tetwave::internal
