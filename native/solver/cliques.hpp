// Clique inequalities: of values that forbid each other in pairs, at most one is taken.
#pragma once

#include <optional>

#include "solver/problem.hpp"
#include "stop.hpp"

namespace zerogap {

// Finds up to `most` cliques whose values' `shares` sum to more than 1. Each gets a new last
// variable that says which of its members is taken; tying that to each member is as strong in the
// LP as the inequality. Nothing if there are none.
std::optional<Problem> with_cliques(const Problem& p, std::span<const double> shares, int most,
                                    Log& log, const Stop& stop);

}  // namespace zerogap
