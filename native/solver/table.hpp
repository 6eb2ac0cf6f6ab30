// Sums and minima of dense tables over different scopes.
#pragma once

#include "solver/cost.hpp"
#include "stop.hpp"

namespace zerogap {

// Row-major, with costs in [0, kInf].
struct Table {
  std::vector<int> scope;
  std::vector<Cost> costs;
};

// The sum of the inputs as a table on `keep`, minimised over `drop`. Together these hold every
// input's scope. Once `stop` is reached the result is left unfinished.
Table combine(const std::vector<int>& domain, std::span<const Table* const> inputs,
              std::vector<int> keep, std::span<const int> drop, const Stop* stop = nullptr,
              int threads = 1);

// How far apart the entries for consecutive values of x lie; 0 if x is not in the scope.
std::size_t stride_of(const std::vector<int>& domain, std::span<const int> scope, int x);

}  // namespace zerogap
