// Search along the elimination tree of some Buckets (AND/OR search). Subtrees are independent once
// their context has values, so each is solved alone, and what was proved of it is cached.
#pragma once

#include <optional>

#include "solver/buckets.hpp"

namespace zerogap {

class TreeSearch {
 public:
  // The search recurses once for each level, so a taller tree is not searched.
  static constexpr int kMostLevels = 4000;

  TreeSearch(std::shared_ptr<const Buckets> buckets, std::size_t memory);

  // The least total if that is below `limit`, and otherwise a lower bound of at least `limit`.
  // Nothing if the budget of work ran out first; what was cached stays.
  std::optional<Cost> run(Cost limit, std::uint64_t budget, const Stop& stop);
  // An assignment of the least total, which run() has just returned. Nothing if stopped.
  std::optional<Assignment> solution(Cost total, const Stop& stop);
  std::uint64_t nodes() const { return nodes_; }
  std::uint64_t work() const { return work_; }

 private:
  struct Entry {
    std::uint64_t key = 0;
    Cost value = 0;  // twice the bound, plus 1 if it is the least total
  };
  struct Level {
    std::vector<int> children;  // those with a split bucket below them; the others cost nothing
    bool is_cached = false;
    std::uint64_t work = 0;  // of one node
    std::vector<Cost> excess;
    std::vector<int> order;
  };

  Cost solve(int x, Cost budget);
  Cost solve_all(const std::vector<int>& subtrees, Cost budget);
  Entry& find(std::uint64_t key);
  void remember(std::uint64_t key, Cost value);

  std::shared_ptr<const Buckets> buckets_;
  std::vector<Level> levels_;
  std::vector<int> roots_;
  Assignment values_;
  std::vector<Entry> cache_;
  std::size_t most_entries_, filled_ = 0;
  int height_ = 0;
  std::uint64_t nodes_ = 0, work_ = 0, most_work_ = 0;
  const Stop* stop_ = nullptr;
  bool gave_up_ = false;
};

}  // namespace zerogap
