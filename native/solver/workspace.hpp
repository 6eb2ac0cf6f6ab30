// A Problem that can be edited. Each edit is one proof step, and leaves exactly the functions that
// the checker has after that step: one for each scope, with its least cost moved to the constant.
#pragma once

#include <deque>
#include <unordered_map>

#include "solver/presolve.hpp"
#include "solver/table.hpp"

namespace zerogap {

class Workspace {
 public:
  // Costs of `limit` or more become infinite. If `stop` is reached, it is incomplete and of no use.
  Workspace(const Problem& p, Cost limit, Log& log, const Stop& stop);

  Cost constant() const { return constant_; }
  const std::vector<int>& domain() const { return domain_; }
  const std::vector<Cost>& unary(int x) const { return unary_[x].costs; }
  const Table& table(int f) const { return tables_[f]; }
  const std::vector<int>& factors(int x);
  // The other variables of x's factors, in increasing order.
  std::vector<int> neighbours(int x);
  // A variable whose functions changed since it was last returned; -1 if there is none.
  int next_changed();
  void mark_changed(int x);
  bool is_gone(int x) const { return gone_[x]; }

  // Keeps the flagged values of x. The caller logs why the others can go.
  void narrow(int x, const std::vector<char>& keep);
  void fix(int x);
  void eliminate(int x, const std::vector<int>& neighbours);
  // The pair f allows at most one value of x for each value of its other variable.
  void substitute(int x, int f);
  void drop(int f);
  void give_up() { constant_ = kInf; }

  Presolved finish(const Stop& stop) &&;

 private:
  struct ScopeHash {
    std::size_t operator()(const std::vector<int>& scope) const {
      std::size_t hash = 0;
      for (int x : scope) hash = hash * 0x9e3779b97f4a7c15 + x + 1;
      return hash;
    }
  };

  void normalise(std::vector<Cost>& costs);
  void add(Table table);
  Table take(int f);
  void retire(int x, const std::vector<int>& scope, std::vector<int> choice);

  const Problem& p_;
  Log& log_;
  Cost constant_ = 0;
  std::vector<int> domain_;
  std::vector<std::vector<int>> labels_;
  std::vector<Table> unary_, tables_;      // a factor that is gone has no scope
  std::vector<std::vector<int>> factors_;  // by variable; may list factors that are gone
  std::unordered_map<std::vector<int>, int, ScopeHash> by_scope_;
  std::vector<char> gone_, queued_;
  std::deque<int> changed_;
  Lift lift_;
};

}  // namespace zerogap
