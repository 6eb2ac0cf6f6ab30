#include "solver/problem.hpp"

#include <numeric>

namespace zerogap {

Cost Problem::total(const int* values) const {
  Cost sum = 0;
  for (int x = 0; x < variables(); ++x) sum = plus(sum, costs(x)[values[x]]);
  for (int f = 0; f < factors(); ++f) sum = plus(sum, cost(f, values));
  return sum;
}

int Builder::add_variable(int id, int size) {
  p_.id.push_back(id);
  p_.domain.push_back(size);
  p_.unary.resize(p_.unary.size() + size, 0);
  p_.value_start.push_back(p_.unary.size());
  return p_.variables() - 1;
}

void Builder::add_constant(Cost cost) {
  if (cost >= kInf) infeasible_ = true;
  if (!infeasible_) p_.constant += cost;
}

std::span<Cost> Builder::blank(std::size_t size) {
  p_.pool.resize(p_.pool.size() + size);
  return {p_.pool.data() + p_.pool.size() - size, size};
}

Builder::Stored Builder::store(std::span<Cost> filled) {
  Cost least = kInf, most = -kInf;
  for (Cost cost : filled) least = std::min(least, cost), most = std::max(most, cost);
  if (most >= kInf) {
    p_.hard = true;
    most = least;
    for (Cost cost : filled) most = std::max(most, cost < kInf ? cost : least);
  }
  if (least != 0)
    for (Cost& cost : filled) cost = cost < kInf ? cost - least : kInf;
  return {static_cast<std::size_t>(filled.data() - p_.pool.data()), least, most - least};
}

void Builder::add_factor(std::span<const int> scope, const Stored& table) {
  scopes_.insert(scopes_.end(), scope.begin(), scope.end());
  scope_start_.push_back(static_cast<int>(scopes_.size()));
  tables_.push_back(table);
  add_constant(table.least);
}

void Builder::add(std::span<const int> scope, std::span<const Cost> table) {
  if (scope.empty()) return add_constant(table[0]);
  if (scope.size() == 1) {
    const auto unary = costs(scope[0]);
    for (std::size_t a = 0; a < unary.size(); ++a)
      unary[a] = std::max(unary[a], table[a]) >= kInf ? kInf : unary[a] + table[a];
    return;
  }
  p_.pool.insert(p_.pool.end(), table.begin(), table.end());
  add_factor(scope, store({p_.pool.data() + p_.pool.size() - table.size(), table.size()}));
}

std::vector<int> Builder::canonical_order() const {
  // Bucketing by first variable leaves only short runs to sort.
  std::vector<int> end(p_.variables() + 1, 0), order(tables_.size());
  const int count = static_cast<int>(order.size());
  for (int f = 0; f < count; ++f) ++end[scope(f)[0] + 1];
  std::partial_sum(end.begin(), end.end(), end.begin());
  for (int f = 0; f < count; ++f) order[end[scope(f)[0]]++] = f;
  for (int x = 0, begin = 0; x < p_.variables(); begin = end[x++])
    std::sort(order.begin() + begin, order.begin() + end[x], [&](int f, int g) {
      if (std::ranges::equal(scope(f), scope(g))) return f < g;  // relaxations rely on this
      return std::ranges::lexicographical_compare(scope(f), scope(g));
    });
  const auto by_arity = [&](int f, int g) { return scope(f).size() < scope(g).size(); };
  if (!std::ranges::is_sorted(order, by_arity)) std::ranges::stable_sort(order, by_arity);
  return order;
}

Builder::Stored Builder::sum(std::span<const int> factors) {
  const auto total = blank(p_.size(scope(factors[0])));
  for (int f : factors) {
    const Cost* part = p_.pool.data() + tables_[f].start;
    for (std::size_t i = 0; i < total.size(); ++i) total[i] = plus(total[i], part[i]);
  }
  const Stored stored = store(total);
  add_constant(stored.least);
  return stored;
}

void Builder::index_arcs() {
  p_.incident_start.assign(p_.variables() + 1, 0);
  for (int x : p_.arc_variable) ++p_.incident_start[x + 1];
  std::partial_sum(p_.incident_start.begin(), p_.incident_start.end(), p_.incident_start.begin());
  std::vector<int> next = p_.incident_start;
  p_.incident.resize(p_.arc_variable.size());
  p_.slot_start.reserve(p_.incident.size() + 1);
  for (int arc = 0; arc < static_cast<int>(p_.incident.size()); ++arc) {
    p_.incident[next[p_.arc_variable[arc]]++] = arc;
    p_.slot_start.push_back(p_.slot_start.back() + p_.domain[p_.arc_variable[arc]]);
  }
}

Problem Builder::finish(bool merge_scopes) && {
  const auto count_spread = [&](Cost spread) {
    p_.span += static_cast<double>(spread);
    p_.largest = std::max(p_.largest, spread);
  };
  const std::vector<int> order = canonical_order();
  p_.arc_variable.reserve(scopes_.size());
  p_.arc_factor.reserve(scopes_.size());
  for (std::size_t first = 0, last; first < order.size(); first = last) {
    const auto variables = scope(order[first]);
    last = first + 1;
    while (merge_scopes && last < order.size() && std::ranges::equal(variables, scope(order[last])))
      ++last;
    const Stored table =
        last == first + 1 ? tables_[order[first]] : sum({order.data() + first, last - first});
    for (int x : variables) p_.arc_variable.push_back(x), p_.arc_factor.push_back(p_.factors());
    p_.arc_start.push_back(static_cast<int>(p_.arc_variable.size()));
    p_.table_start.push_back(table.start);
    p_.entries += p_.size(variables);
    count_spread(table.spread);
  }
  for (int x = 0; x < p_.variables(); ++x) {
    const Cost least = std::ranges::min(costs(x));
    Cost spread = 0;
    for (Cost& cost : costs(x)) {
      if (cost < kInf) spread = std::max(spread, cost -= least);
      p_.hard |= cost >= kInf;
    }
    add_constant(least);
    count_spread(spread);
  }
  if (infeasible_) {
    p_ = Problem{};
    p_.constant = kInf;
  }
  index_arcs();
  return std::move(p_);
}

}  // namespace zerogap
