// Depth-first search that visits every assignment below a limit, and can pause after each.
#pragma once

#include <memory>
#include <optional>

#include "solver/propagator.hpp"
#include "stop.hpp"

namespace zerogap {

class Lister {
 public:
  Lister(std::shared_ptr<const Problem> problem, Cost limit);

  // The next assignment. Nothing once the search is complete, has used the budget, or is stopped.
  // The limit may fall from call to call.
  std::optional<Assignment> next(Cost limit, std::uint64_t budget, const Stop& stop);
  bool is_complete() const { return !open_ && untried_.empty(); }
  std::uint64_t nodes() const { return nodes_; }

 private:
  int pick_variable();

  const std::shared_ptr<const Problem> problem_;
  Log log_{false};
  Propagator state_;
  std::vector<std::pair<Decision, Propagator::Mark>> untried_;
  bool open_;  // the current node is still to be searched
  std::uint64_t nodes_ = 0;
};

}  // namespace zerogap
