#include "solver/derive.hpp"

#include <cmath>
#include <limits>
#include <unordered_map>
#include <unordered_set>

#include "solver/random.hpp"

namespace zerogap {
namespace {

// The largest size of a shift on each arc.
std::vector<double> shift_sizes(const Problem& p, std::span<const Cost> shifts) {
  std::vector<double> sizes(p.arc_variable.size());
  for (std::size_t arc = 0; arc < sizes.size(); ++arc) {
    double most = 0;
    for (auto slot = p.slot_start[arc]; slot < p.slot_start[arc + 1]; ++slot)
      most = std::max(most, std::abs(static_cast<double>(shifts[slot])));
    sizes[arc] = most;
  }
  return sizes;
}

void shift_unary(const Problem& p, int x, std::span<const Cost> shifts, Cost factor, Cost* out) {
  for (int a = 0; a < p.domain[x]; ++a) {
    Cost cost = p.costs(x)[a];
    if (cost < kInf) {
      cost *= factor;
      for (int arc : p.arcs(x)) cost += shifts[p.slot_start[arc] + a];
    }
    out[a] = cost;
  }
}

// Calls visit(entry, cost) on each entry of the shifted factor.
template <class Visit>
void shift_factor(const Problem& p, int f, std::span<const Cost> shifts, Cost factor,
                  std::vector<int>& values, Visit visit) {
  const auto rows = p.scope(f).first(p.arity(f) - 1);
  const std::size_t* slot = p.slot_start.data() + p.arc_start[f];
  const Cost* table = p.pool.data() + p.table_start[f];
  const Cost* last = shifts.data() + slot[rows.size()];
  const std::size_t width = p.domain[p.scope(f).back()];
  for_each_tuple(p.domain, rows, values, [&](std::size_t row, const int* v) {
    Cost taken = 0;
    for (std::size_t i = 0; i < rows.size(); ++i) taken += shifts[slot[i] + v[i]];
    for (std::size_t a = 0, entry = row * width; a < width; ++a, ++entry)
      visit(entry, table[entry] < kInf ? table[entry] * factor - taken - last[a] : kInf);
  });
}

int find(std::span<const int> sorted, int x) {
  const auto at = std::ranges::lower_bound(sorted, x);
  return at != sorted.end() && *at == x ? static_cast<int>(at - sorted.begin()) : -1;
}

}  // namespace

std::vector<Cost> round_shifts(std::span<const double> shifts, Cost factor) {
  std::vector<Cost> rounded;
  reserve_large(rounded, shifts.size());
  rounded.resize(shifts.size());
  for (std::size_t i = 0; i < shifts.size(); ++i) {
    const double shift = shifts[i] * static_cast<double>(factor);
    rounded[i] =
        std::abs(shift) < 0x1p60 ? static_cast<Cost>(shift + std::copysign(0.5, shift)) : 0;
  }
  return rounded;
}

std::optional<std::vector<Cost>> shifted_minima(const Problem& p, std::span<const Cost> shifts,
                                                Cost factor) {
  const std::vector<double> sizes = shift_sizes(p, shifts);
  const double room = 0x1p60 - static_cast<double>(p.largest) * static_cast<double>(factor);
  std::vector<Cost> minima, unary;
  minima.reserve(p.variables() + p.factors());
  for (int x = 0; x < p.variables(); ++x) {
    double reach = 0;
    for (int arc : p.arcs(x)) reach += sizes[arc];
    if (2 * reach >= room) return std::nullopt;
    unary.resize(p.domain[x]);
    shift_unary(p, x, shifts, factor, unary.data());
    minima.push_back(std::ranges::min(unary));
  }
  std::vector<int> values;
  for (int f = 0; f < p.factors(); ++f) {
    double reach = 0;
    for (int arc = p.arc_start[f]; arc < p.arc_start[f + 1]; ++arc) reach += sizes[arc];
    if (2 * reach >= room) return std::nullopt;
    Cost least = kInf;
    shift_factor(p, f, shifts, factor, values,
                 [&](std::size_t, Cost cost) { least = std::min(least, cost); });
    minima.push_back(least);
  }
  return minima;
}

std::optional<Problem> shifted(const Problem& p, std::span<const Cost> shifts, Cost factor) {
  double span = p.span * static_cast<double>(factor);
  for (double size : shift_sizes(p, shifts)) span += 4 * size;
  if (span >= 0.999 * static_cast<double>(kRange)) return std::nullopt;
  Builder builder;
  builder.reserve(p.entries);
  for (int x = 0; x < p.variables(); ++x) {
    builder.add_variable(p.id[x], p.domain[x]);
    shift_unary(p, x, shifts, factor, builder.costs(x).data());
  }
  std::vector<int> values;
  for (int f = 0; f < p.factors(); ++f) {
    const auto table = builder.blank(p.table(f).size());
    shift_factor(p, f, shifts, factor, values,
                 [&](std::size_t entry, Cost cost) { table[entry] = cost; });
    builder.add_factor(p.scope(f), builder.store(table));
  }
  return std::move(builder).finish(false);
}

Problem induced(const Problem& p, std::span<const int> variables) {
  Builder builder;
  for (int x : variables)
    std::ranges::copy(p.costs(x),
                      builder.costs(builder.add_variable(p.id[x], p.domain[x])).begin());
  std::vector<int> scope;
  for (int x : variables)
    for (int arc : p.arcs(x)) {
      const int f = p.arc_factor[arc];
      if (arc != p.arc_start[f]) continue;
      scope.clear();
      for (int y : p.scope(f)) scope.push_back(find(variables, y));
      if (std::ranges::min(scope) >= 0) builder.add(scope, p.table(f));
    }
  return std::move(builder).finish(false);
}

Problem with_factors(const Problem& p, const bool* kept) {
  Builder builder;
  for (int x = 0; x < p.variables(); ++x)
    std::ranges::copy(p.costs(x),
                      builder.costs(builder.add_variable(p.id[x], p.domain[x])).begin());
  for (int f = 0; f < p.factors(); ++f)
    if (kept[f]) builder.add(p.scope(f), p.table(f));
  return std::move(builder).finish(false);
}

Problem conditioned(const Problem& p, std::span<const int> variables, const int* values,
                    const bool* keep) {
  Builder builder;
  std::vector<std::vector<int>> kept(variables.size());
  for (std::size_t i = 0; i < variables.size(); ++i) {
    const int x = variables[i];
    for (int a = 0; a < p.domain[x]; ++a)
      if (!keep || keep[p.value_start[x] + a]) kept[i].push_back(a);
    const auto unary =
        builder.costs(builder.add_variable(p.id[x], static_cast<int>(kept[i].size())));
    for (std::size_t a = 0; a < unary.size(); ++a) unary[a] = p.costs(x)[kept[i][a]];
  }
  std::vector<int> scope;
  std::vector<Cost> entries, longer;
  for (int x : variables)
    for (int arc : p.arcs(x)) {
      const int f = p.arc_factor[arc];
      scope.clear();
      entries.assign(1, 0);
      for (int y : p.scope(f)) {
        const int i = find(variables, y);
        if (i < 0) {
          for (Cost& entry : entries) entry = entry * p.domain[y] + values[y];
          continue;
        }
        if (y < x) break;  // the factor was taken at its first free variable
        scope.push_back(i);
        longer.clear();
        for (Cost entry : entries)
          for (int a : kept[i]) longer.push_back(entry * p.domain[y] + a);
        entries.swap(longer);
      }
      if (scope.empty()) continue;
      for (Cost& entry : entries) entry = p.pool[p.table_start[f] + entry];
      builder.add(scope, entries);
    }
  return std::move(builder).finish();
}

std::vector<int> components(const Problem& p) {
  std::vector<int> component(p.variables(), -1), stack;
  for (int root = 0, count = 0; root < p.variables(); ++root) {
    if (component[root] >= 0) continue;
    component[root] = count++;
    for (stack.assign(1, root); !stack.empty();) {
      const int x = stack.back();
      stack.pop_back();
      for (int arc : p.arcs(x))
        for (int y : p.scope(p.arc_factor[arc]))
          if (component[y] < 0) component[y] = component[root], stack.push_back(y);
    }
  }
  return component;
}

std::vector<int> neighbourhood(const Problem& p, std::span<const int> seeds, int count,
                               std::uint64_t seed) {
  Random random(seed);
  std::vector<int> queue(seeds.begin(), seeds.end());
  std::unordered_set<int> seen(seeds.begin(), seeds.end());
  std::size_t taken = 0;
  for (; taken < queue.size() && taken < static_cast<std::size_t>(count); ++taken) {
    std::swap(queue[taken], queue[taken + random.below(queue.size() - taken)]);
    for (int arc : p.arcs(queue[taken]))
      for (int y : p.scope(p.arc_factor[arc]))
        if (seen.insert(y).second) queue.push_back(y);
  }
  queue.resize(taken);
  std::ranges::sort(queue);
  return queue;
}

std::vector<double> local_costs(const Problem& p, const int* values) {
  const auto real = [](Cost cost) {
    return cost < kInf ? static_cast<double>(cost) : std::numeric_limits<double>::infinity();
  };
  std::vector<double> paid(p.variables());
  for (int x = 0; x < p.variables(); ++x) paid[x] = real(p.costs(x)[values[x]]);
  for (int f = 0; f < p.factors(); ++f) {
    const double cost = real(p.cost(f, values));
    for (int x : p.scope(f)) paid[x] += cost;
  }
  return paid;
}

}  // namespace zerogap
