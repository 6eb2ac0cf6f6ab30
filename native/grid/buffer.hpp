// Uninitialised storage for millions of items.
#pragma once

#include <cstdint>
#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace zerogap::grid {

// Asks for huge pages, as NumPy does: faults on small ones can take longer than the work itself.
template <class T>
std::unique_ptr<T[]> buffer(std::size_t count) {
  std::unique_ptr<T[]> items(new T[count]);
#ifdef MADV_HUGEPAGE
  constexpr std::uintptr_t kPage = 4096;
  if (const std::size_t bytes = count * sizeof(T); bytes >= std::size_t{1} << 22) {
    const auto first = (reinterpret_cast<std::uintptr_t>(items.get()) + kPage - 1) & ~(kPage - 1);
    madvise(reinterpret_cast<void*>(first), bytes - kPage, MADV_HUGEPAGE);
  }
#endif
  return items;
}

}  // namespace zerogap::grid
