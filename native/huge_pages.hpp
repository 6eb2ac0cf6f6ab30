// Faults on small pages can take longer than the work on them, so large blocks ask for huge ones.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace zerogap {

inline constexpr std::size_t kHugePage = std::size_t{1} << 21;

inline void ask_for_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (bytes < kHugePage / 2) return;
  const std::uintptr_t within_page = reinterpret_cast<std::uintptr_t>(block) % 4096;
  madvise(static_cast<char*>(block) - within_page, bytes + within_page, MADV_HUGEPAGE);
#endif
}

// Linux aligns a mapping for huge pages if it is a whole number of them, with malloc's header.
inline std::size_t bytes_for_huge_pages(std::size_t bytes) {
  constexpr std::size_t kHeader = 256;
  if (bytes < kHugePage / 4) return bytes;
  return (bytes + kHeader + kHugePage - 1) / kHugePage * kHugePage - kHeader;
}

template <class T>
void reserve_large(std::vector<T>& items, std::size_t count) {
  items.reserve(std::max(count, bytes_for_huge_pages(count * sizeof(T)) / sizeof(T)));
  ask_for_huge_pages(items.data(), items.capacity() * sizeof(T));
}

}  // namespace zerogap
