// Local search by simulated annealing.
#pragma once

#include "solver/problem.hpp"
#include "stop.hpp"

namespace zerogap {

// Starts at `values` and cools from `hot` to `cold` over about `budget` table entries, then
// descends to a local minimum. Temperatures are multiples of the typical cost of changing one
// variable. Returns the best assignment met, counting forbidden tuples as merely expensive.
Assignment anneal(const Problem& p, Assignment values, double hot, double cold,
                  std::uint64_t budget, std::uint64_t seed, const Stop& stop);

}  // namespace zerogap
