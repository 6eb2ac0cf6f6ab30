// Branch and bound: the open node of least bound is taken, and searched depth first for a while.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>

#include "solver/propagator.hpp"
#include "stop.hpp"

namespace zerogap {

// What the threads of one search share: the open nodes, the best solution, the proof.
class Tree {
 public:
  struct Node {
    Cost bound;
    std::int64_t id;
    std::vector<Decision> path;
  };

  // Totals differ by multiples of `step`. Once the open nodes fill `memory` bytes, the newest is
  // taken first, which is depth-first search.
  Tree(std::shared_ptr<const Problem> problem, Cost limit, Cost step, std::size_t memory,
       bool logged);

  // Only totals below the limit are sought. It falls with each solution.
  Cost limit() const { return limit_.load(std::memory_order_relaxed); }
  void tighten(Cost limit);
  // No unseen assignment costs less; the limit once the search is complete. Call between runs.
  Cost bound();
  std::optional<Assignment> take_solution();
  std::vector<Cost> take_log();
  std::uint64_t nodes() const { return nodes_; }

 private:
  friend class Searcher;

  std::optional<Node> pop(bool& others_busy);
  void end_dive(std::vector<Node>& deferred, Log& log, std::uint64_t nodes);
  void offer(const Assignment& values);
  bool is_full() const { return used_ > memory_; }

  const std::shared_ptr<const Problem> problem_;
  const Cost first_limit_, step_;
  const std::size_t memory_;
  std::atomic<Cost> limit_;
  std::atomic<std::int64_t> next_id_{1};
  std::atomic<std::size_t> used_{0}, waiting_{1}, logged_{0};
  std::mutex mutex_;  // guards all below
  std::vector<Node> heap_, overflow_;
  std::optional<Assignment> solution_;
  Log log_;
  int busy_ = 0;
  std::uint64_t nodes_ = 0;
};

// One thread's part in the search.
class Searcher {
 public:
  explicit Searcher(std::shared_ptr<Tree> tree);

  // Works for about `budget` table entries, or until the log wants emptying. Returns the work done.
  std::uint64_t run(std::uint64_t budget, const Stop& stop);

 private:
  struct Choice {
    Decision decision;
    Propagator::Mark mark;
    Cost bound;
    bool is_second;
  };

  bool enter(const Tree::Node& node);
  void dive(const Tree::Node& node, std::uint64_t until, const Stop& stop);
  int pick_variable();
  Decision pick_decision(int x);
  void defer_rest(const Tree::Node& node, std::optional<Cost> current,
                  std::vector<Tree::Node>& out);

  const std::shared_ptr<Tree> tree_;
  const Problem& p_;
  Log log_;
  Propagator state_;
  std::optional<Propagator::Mark> root_;
  std::vector<Choice> choices_;
  int last_conflict_ = -1;
  std::uint64_t backtrack_limit_ = 1, replay_work_ = 0;
};

}  // namespace zerogap
