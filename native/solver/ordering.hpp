// Orders in which to eliminate variables.
#pragma once

#include <optional>

#include "solver/problem.hpp"
#include "stop.hpp"

namespace zerogap {

struct Ordering {
  std::vector<int> order;
  int width = 0;           // the most neighbours that a variable has when its turn comes
  double entries = 0;      // tuples that plain elimination visits
  double largest = 0;      // and the most at one variable
  std::uint64_t work = 0;  // spent on finding it
};

// Least fill-in first, with ties broken at random. Nothing if the width or the work passes its
// limit.
std::optional<Ordering> min_fill(const Problem& p, std::uint64_t seed, int max_width,
                                 std::uint64_t max_work, const Stop& stop);

// Each variable's neighbours, in increasing order.
std::vector<std::vector<int>> adjacency(const Problem& p);

}  // namespace zerogap
