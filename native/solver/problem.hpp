// The solver's working form of a model: unary costs, and dense factors on two or more variables.
#pragma once

#include <span>
#include <vector>

#include "huge_pages.hpp"
#include "solver/cost.hpp"

namespace zerogap {

// Invariants: the least entry of every table and of every variable's unary costs is 0; scopes are
// increasing; factors are sorted by arity, then scope. Proofs rely on that order.
// An arc is a variable's place in a factor. A slot is an arc together with a value.
struct Problem {
  Cost constant = 0;                        // taken out when this was built; kInf if infeasible
  std::vector<int> domain;                  // by variable
  std::vector<int> id;                      // by variable: its number in proofs, increasing
  std::vector<std::size_t> value_start{0};  // by variable, into unary
  std::vector<Cost> unary;
  std::vector<int> arc_start{0};  // by factor
  std::vector<int> arc_variable, arc_factor;
  std::vector<std::size_t> slot_start{0};     // by arc
  std::vector<std::size_t> table_start;       // by factor, into pool; factors may share a table
  std::vector<Cost> pool;                     // row-major tables
  std::vector<int> incident_start, incident;  // the arcs of each variable
  std::size_t entries = 0;                    // of all factors, counting shared tables each time
  double span = 0;                            // sum of the largest finite costs
  Cost largest = 0;                           // finite cost
  bool hard = false;                          // some cost is infinite

  int variables() const { return static_cast<int>(domain.size()); }
  int factors() const { return static_cast<int>(table_start.size()); }
  int arity(int f) const { return arc_start[f + 1] - arc_start[f]; }
  std::span<const int> scope(int f) const {
    return {arc_variable.data() + arc_start[f], static_cast<std::size_t>(arity(f))};
  }
  std::span<const int> arcs(int x) const {
    return {incident.data() + incident_start[x], incident.data() + incident_start[x + 1]};
  }
  std::span<const Cost> costs(int x) const {
    return {unary.data() + value_start[x], unary.data() + value_start[x + 1]};
  }
  std::size_t size(std::span<const int> scope) const {
    std::size_t product = 1;
    for (int x : scope) product *= domain[x];
    return product;
  }
  std::span<const Cost> table(int f) const {
    return {pool.data() + table_start[f], size(scope(f))};
  }
  Cost cost(int f, const int* values) const {
    std::size_t entry = 0;
    for (int x : scope(f)) entry = entry * domain[x] + values[x];
    return pool[table_start[f] + entry];
  }
  // Without the constant; kInf if forbidden.
  Cost total(const int* values) const;
};

// Collects functions in any order, and brings them to the form above.
class Builder {
 public:
  struct Stored {
    std::size_t start;
    Cost least, spread;
  };

  int add_variable(int id, int size);
  std::span<Cost> costs(int x) {
    return {p_.unary.data() + p_.value_start[x], static_cast<std::size_t>(p_.domain[x])};
  }
  void add_constant(Cost cost);
  void reserve(std::size_t entries) { reserve_large(p_.pool, entries); }

  // Room for one table, to fill and then store. Costs may be negative; kInf is forbidden.
  std::span<Cost> blank(std::size_t size);
  Stored store(std::span<Cost> filled);
  // The scope is increasing and has two or more variables.
  void add_factor(std::span<const int> scope, const Stored& table);
  // Any increasing scope.
  void add(std::span<const int> scope, std::span<const Cost> table);

  Problem finish(bool merge_scopes = true) &&;

 private:
  std::span<const int> scope(int f) const {
    return {scopes_.data() + scope_start_[f], scopes_.data() + scope_start_[f + 1]};
  }
  std::vector<int> canonical_order() const;
  Stored sum(std::span<const int> factors);
  void index_arcs();

  Problem p_;
  std::vector<int> scopes_, scope_start_{0};
  std::vector<Stored> tables_;
  bool infeasible_ = false;
};

// The dense functions and weighted terms of zerogap.model.network.Network.
struct NetworkView {
  std::span<const int> domains;
  std::span<const std::int64_t> cost_start, costs;
  std::span<const int> function;
  std::span<const std::int64_t> weight, scope_start;
  std::span<const int> scopes;
};

Problem from_network(const NetworkView& network, bool merge_scopes);

// Calls visit(entry, values) on each tuple of a scope, in row-major order.
template <class Visit>
void for_each_tuple(const std::vector<int>& domain, std::span<const int> scope,
                    std::vector<int>& values, Visit visit) {
  const int arity = static_cast<int>(scope.size());
  values.assign(arity, 0);
  for (std::size_t entry = 0;; ++entry) {
    visit(entry, values.data());
    int i = arity - 1;
    while (i >= 0 && ++values[i] == domain[scope[i]]) values[i--] = 0;
    if (i < 0) return;
  }
}

}  // namespace zerogap
