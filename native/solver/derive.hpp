// Problems made from another: by shifting costs, by narrowing domains, by taking a part.
#pragma once

#include <optional>

#include "solver/problem.hpp"

namespace zerogap {

// A shift moves cost from a slot's slice of its factor to the slot's value. All costs are first
// multiplied by `factor`.

// Rounds shifts in units of cost to whole multiples of 1 / factor.
std::vector<Cost> round_shifts(std::span<const double> shifts, Cost factor);

// The least cost of each variable, then of each factor; nothing if a sum could overflow.
std::optional<std::vector<Cost>> shifted_minima(const Problem& p, std::span<const Cost> shifts,
                                                Cost factor);
// Nothing if the result would leave the range of a Problem.
std::optional<Problem> shifted(const Problem& p, std::span<const Cost> shifts, Cost factor);

// The chosen variables, which are increasing, with the factors that lie wholly among them.
Problem induced(const Problem& p, std::span<const int> variables);

// All variables, with only the flagged factors.
Problem with_factors(const Problem& p, const bool* kept);

// The chosen variables, with all others held at `values`. With `keep`, a flag for each value of p,
// their domains are narrowed too. Costs that do not involve them are left out.
Problem conditioned(const Problem& p, std::span<const int> variables, const int* values,
                    const bool* keep);

// The number of each variable's connected component.
std::vector<int> components(const Problem& p);

// Up to `count` variables, found breadth first from the seeds in random order, sorted.
std::vector<int> neighbourhood(const Problem& p, std::span<const int> seeds, int count,
                               std::uint64_t seed);

// For each variable, the finite costs that `values` pays there and in its factors, or infinity.
std::vector<double> local_costs(const Problem& p, const int* values);

}  // namespace zerogap
