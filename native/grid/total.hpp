// The total of a labelling of a pairwise model.
#pragma once

#include <cstdint>
#include <limits>
#include <span>

namespace zerogap::grid {

// One item for each edge, or one for all.
template <class T>
struct ByEdge {
  std::span<const T> items;
  T operator[](std::size_t edge) const { return items[items.size() > 1 ? edge : 0]; }
};

// The largest 64-bit number marks a forbidden label, and is then the result. Other totals fit.
template <class Unary>
std::int64_t total(const Unary* unary, std::size_t labels, std::span<const int> ends,
                   const std::int64_t* tables, ByEdge<int> which, ByEdge<std::int64_t> weight,
                   std::span<const int> values) {
  std::int64_t sum = 0;
  for (std::size_t x = 0; x < values.size(); ++x) {
    const std::int64_t cost = unary[x * labels + values[x]];
    if (cost == std::numeric_limits<std::int64_t>::max()) return cost;
    sum += cost;
  }
  for (std::size_t e = 0; 2 * e < ends.size(); ++e) {
    const std::size_t row = which[e] * labels + values[ends[2 * e]];
    sum += weight[e] * tables[row * labels + values[ends[2 * e + 1]]];
  }
  return sum;
}

}  // namespace zerogap::grid
