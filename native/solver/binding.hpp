// What the solver's binding files share. Arguments are checked, so that a slip in the Python stages
// raises an exception instead of reading out of bounds.
#pragma once

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>

#include <stdexcept>

#include "bindings.hpp"
#include "solver/problem.hpp"

namespace zerogap {

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

inline const int* checked_values(const Problem& p, const InArray<int>& values) {
  require(values.size() == p.domain.size(), "expected one value for each variable");
  for (int x = 0; x < p.variables(); ++x)
    require(0 <= values.data()[x] && values.data()[x] < p.domain[x], "a value is out of range");
  return values.data();
}

inline std::span<const int> checked_variables(const Problem& p, const InArray<int>& variables) {
  for (int x : view(variables)) require(0 <= x && x < p.variables(), "a variable is out of range");
  return view(variables);
}

// The result of `work`, computed while other Python threads run.
template <class Work>
auto released(Work work) {
  const nb::gil_scoped_release unlocked;
  return work();
}

template <class T>
std::optional<OutArray<T>> to_numpy(std::optional<std::vector<T>> values) {
  return values ? std::optional(to_numpy(std::move(*values))) : std::nullopt;
}

void bind_problem(nb::module_& module);
void bind_bounds(nb::module_& module);
void bind_searches(nb::module_& module);

}  // namespace zerogap
