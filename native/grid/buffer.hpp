// Uninitialised storage for millions of items.
#pragma once

#include <cstdint>
#include <memory>

#include "huge_pages.hpp"

namespace zerogap::grid {

template <class T>
std::unique_ptr<T[]> buffer(std::size_t count) {
  std::unique_ptr<T[]> items(new T[count]);
  ask_for_huge_pages(items.get(), count * sizeof(T));
  return items;
}

}  // namespace zerogap::grid
