// Clique inequalities: of values that forbid each other in pairs, at most one is taken.
#pragma once

#include "solver/problem.hpp"
#include "stop.hpp"

namespace zerogap {

using Clique = std::vector<int>;  // increasing places in Problem::unary

// Some cliques whose values' `shares` sum to more than 1.
std::vector<Clique> violated_cliques(const Problem& p, std::span<const double> shares,
                                     const Stop& stop);

// Each clique gets a new last variable that says which of its variables takes a member, or that
// none does. Tying that to each of them is as strong in the LP as the inequality.
Problem with_cliques(const Problem& p, const std::vector<Clique>& cliques, Log& log);

}  // namespace zerogap
