// Questions about the flat arrays of a network.
#pragma once

#include <cstdint>
#include <span>
#include <utility>

namespace zerogap::formats {

struct Arrays {
  std::span<const int32_t> domains, shapes, tuples, function, scopes;
  std::span<const int64_t> shape_start, cost_start, costs, tuple_start, weight, scope_start;
  std::span<const uint8_t> sparse;
};

// Throws a ScanError unless the arrays keep every promise of Functions and Terms.
void check_arrays(const Arrays& arrays);

struct Structure {
  int64_t components = 0;
  int64_t width = 0;  // an upper bound on the treewidth
};

// Eliminates variables by least degree, for about `budget` steps, or breadth first if that is
// better.
Structure structure(int32_t variables, std::span<const int64_t> scope_start,
                    std::span<const int32_t> scopes, int64_t budget);

}  // namespace zerogap::formats
