// Search along the elimination tree of some Buckets (AND/OR search). Subtrees are independent once
// their context has values, so each is solved alone, and what was proved of it is cached.
//
// Threads all run the whole search. One puts off a subproblem that another is at, and later finds
// its answer in the cache.
#pragma once

#include <memory>
#include <optional>

#include "solver/bound_cache.hpp"
#include "solver/buckets.hpp"

namespace zerogap {

class TreeSearch {
 public:
  // The search recurses once for each level, so a taller tree is not searched.
  static constexpr int kMostLevels = 4000;
  static constexpr int kMostHelperLevels = 1000;  // a helper thread's stack may be only 512 KB

  TreeSearch(std::shared_ptr<const Buckets> buckets, std::size_t memory, int threads);

  // The least total if that is below `limit`, and otherwise a lower bound of at least `limit`.
  // Nothing if a thread's budget of work ran out first; what was cached stays.
  std::optional<Cost> run(Cost limit, std::uint64_t budget, const Stop& stop);
  // An assignment of the least total, which run() has just returned. Nothing if stopped.
  std::optional<Assignment> solution(Cost total, const Stop& stop);
  std::uint64_t nodes() const;
  std::uint64_t work() const;  // of the busiest thread

 private:
  static constexpr Cost kPutOff = -1;

  struct Level {
    std::vector<int> children;  // those with a split bucket below them; the others cost nothing
    bool has_key = false, repeats = false;
    std::uint64_t work = 0;  // of one node
  };
  struct alignas(64) Worker {
    Assignment values;
    std::vector<Cost> excess;                         // by value
    std::vector<int> order;                           // by value
    std::vector<std::uint64_t> typical_work;          // by variable: of a subproblem
    std::vector<std::atomic<std::uint64_t>> busy_at;  // by variable: a key, or 0
    std::uint64_t nodes = 0, work = 0, most_work = 0;
    bool gave_up = false;
  };

  Cost solve(Worker& w, int x, Cost budget, bool may_put_off);
  Cost branch(Worker& w, int x, Cost budget, bool& has_branched);
  Cost solve_all(Worker& w, const std::vector<int>& subtrees, Cost budget, bool may_put_off);

  std::shared_ptr<const Buckets> buckets_;
  std::vector<Level> levels_;
  std::vector<int> roots_;
  std::vector<Worker> workers_;
  std::unique_ptr<BoundCache> cache_;
  int height_ = 0;
  Stop* stop_ = nullptr;
};

}  // namespace zerogap
