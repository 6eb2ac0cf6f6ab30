#include "solver/lister.hpp"

namespace zerogap {

Lister::Lister(std::shared_ptr<const Problem> problem, Cost limit)
    : problem_(std::move(problem)), state_(*problem_, limit, log_) {
  state_.wake_all();
  open_ = state_.propagate();
}

// The unassigned variable with the fewest values for its conflicts; -1 if there is none.
int Lister::pick_variable() {
  const auto score = [&](int x) { return (state_.weight(x) + 1) / state_.size(x); };
  int best = -1;
  state_.work += problem_->variables();
  for (int x = 0; x < problem_->variables(); ++x)
    if (state_.size(x) > 1 && (best < 0 || score(x) > score(best))) best = x;
  return best;
}

std::optional<Assignment> Lister::next(Cost limit, std::uint64_t budget, const Stop& stop) {
  state_.limit = std::min(limit, state_.limit);
  for (const auto until = state_.work + budget; state_.work < until && !is_complete(); ++nodes_) {
    if (nodes_ % 16 == 0 && stop.reached()) break;
    Decision decision;
    if (!open_) {
      decision = untried_.back().first;
      state_.undo(untried_.back().second);
      untried_.pop_back();
    } else if (const int x = pick_variable(); x >= 0) {
      const int value = state_.best_value(x);
      decision = {x, value, value, true};
      untried_.emplace_back(decision.opposite(), state_.mark());
    } else {
      open_ = false;
      Assignment values(problem_->variables());
      for (int y = 0; y < problem_->variables(); ++y) values[y] = state_.live(y)[0];
      if (problem_->total(values.data()) < state_.limit) return values;
      continue;
    }
    open_ = state_.decide(decision) && state_.propagate();
  }
  return std::nullopt;
}

}  // namespace zerogap
