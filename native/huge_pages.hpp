// Faults on small pages can take longer than the work on them, so large blocks ask for huge ones.
#pragma once

#include <cstdint>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace zerogap {

inline void ask_for_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::uintptr_t kPage = 4096;
  if (bytes < std::size_t{1} << 22) return;
  const auto first = (reinterpret_cast<std::uintptr_t>(block) + kPage - 1) & ~(kPage - 1);
  madvise(reinterpret_cast<void*>(first), bytes - kPage, MADV_HUGEPAGE);
#endif
}

template <class T>
void reserve_large(std::vector<T>& items, std::size_t count) {
  items.reserve(count);
  ask_for_huge_pages(items.data(), items.capacity() * sizeof(T));
}

}  // namespace zerogap
