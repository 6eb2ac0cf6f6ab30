#include "solver/search.hpp"

#include <thread>

namespace zerogap {
namespace {

constexpr std::size_t kLogWords = 1 << 20;
constexpr int kSplitFrom = 11;  // larger domains are halved instead of tried value by value

bool is_worse(const Tree::Node& a, const Tree::Node& b) {
  return a.bound != b.bound ? a.bound > b.bound : a.path.size() < b.path.size();
}

std::size_t bytes(const Tree::Node& node) {
  return 2 * sizeof(node) + node.path.size() * sizeof(Decision);
}

}  // namespace

Tree::Tree(std::shared_ptr<const Problem> problem, Cost limit, Cost step, std::size_t memory,
           bool logged)
    : problem_(std::move(problem)),
      first_limit_(limit),
      step_(step),
      memory_(memory),
      limit_(limit),
      heap_{{0, 0, {}}},
      log_(logged) {
  used_ = bytes(heap_[0]);
}

void Tree::tighten(Cost limit) {
  const std::lock_guard lock(mutex_);
  limit_ = std::min(limit, this->limit());
}

Cost Tree::bound() {
  const std::lock_guard lock(mutex_);
  Cost least = heap_.empty() ? limit() : std::min(limit(), heap_[0].bound);
  for (const Node& node : overflow_) least = std::min(least, node.bound);
  return least;
}

std::optional<Assignment> Tree::take_solution() {
  const std::lock_guard lock(mutex_);
  return std::exchange(solution_, std::nullopt);
}

std::vector<Cost> Tree::take_log() {
  const std::lock_guard lock(mutex_);
  logged_ = 0;
  return log_.take();
}

// A node that is dropped here needs no proof step: the checker counts the bound it was left with.
std::optional<Tree::Node> Tree::pop(bool& others_busy) {
  const std::lock_guard lock(mutex_);
  others_busy = busy_ > 0;
  while (!overflow_.empty() || !heap_.empty()) {
    std::vector<Node>& from = overflow_.empty() ? heap_ : overflow_;
    if (overflow_.empty()) std::ranges::pop_heap(heap_, is_worse);
    Node node = std::move(from.back());
    from.pop_back();
    used_ -= bytes(node), --waiting_;
    if (node.bound < limit()) return ++busy_, node;
  }
  return std::nullopt;
}

void Tree::end_dive(std::vector<Node>& deferred, Log& log, std::uint64_t nodes) {
  const std::lock_guard lock(mutex_);
  const bool overflows = is_full() || !overflow_.empty();
  for (auto node = deferred.rbegin(); node != deferred.rend(); ++node) {
    used_ += bytes(*node), ++waiting_;
    (overflows ? overflow_ : heap_).push_back(std::move(*node));
    if (!overflows) std::ranges::push_heap(heap_, is_worse);
  }
  log_.append(log);
  logged_ = log_.size();
  nodes_ += nodes;
  --busy_;
}

void Tree::offer(const Assignment& values) {
  const Cost total = problem_->total(values.data());
  const std::lock_guard lock(mutex_);
  if (total >= limit()) return;
  limit_ = total - step_ + 1;
  solution_ = values;
}

Searcher::Searcher(std::shared_ptr<Tree> tree)
    : tree_(std::move(tree)),
      p_(*tree_->problem_),
      log_(tree_->log_.enabled()),
      state_(p_, tree_->first_limit_, log_) {}

std::uint64_t Searcher::run(std::uint64_t budget, const Stop& stop) {
  const std::uint64_t start = state_.work, until = start + budget;
  while (state_.work < until && tree_->logged_ < kLogWords && !stop.reached()) {
    bool others_busy;
    if (const auto node = tree_->pop(others_busy))
      dive(*node, until, stop);
    else if (others_busy)
      std::this_thread::yield();
    else
      break;
  }
  return state_.work - start;
}

// Every thread propagates the root in the same way, so a node's values are all live there.
bool Searcher::enter(const Tree::Node& node) {
  if (!root_) {
    log_.begin(Step::resume, {0});
    state_.wake_all();
    if (!state_.propagate()) return false;
    root_ = state_.mark();
    if (node.id == 0) return true;
    log_.take();
  }
  state_.undo(*root_);
  log_.begin(Step::resume, {node.id});
  state_.log_shifts(true);
  state_.limit = tree_->limit();
  for (const Decision& decision : node.path)
    if (!state_.decide(decision)) return false;
  return state_.propagate();
}

// The unassigned variable with the fewest values for its conflicts; -1 if there is none.
int Searcher::pick_variable() {
  if (last_conflict_ >= 0 && state_.size(last_conflict_) > 1) return last_conflict_;
  int best = -1;
  double best_score = 0;
  state_.work += p_.variables() / 2;
  for (int x = 0; x < p_.variables(); ++x)
    if (state_.size(x) > 1 && state_.weight(x) + 1 > best_score * state_.size(x))
      best = x, best_score = (state_.weight(x) + 1) / state_.size(x);
  return best;
}

Decision Searcher::pick_decision(int x) {
  const int value = state_.best_value(x);
  if (state_.size(x) < kSplitFrom) return {x, value, value, true};
  const auto [low, high] = std::ranges::minmax(state_.live(x));
  const int middle = (low + high) / 2;
  return value <= middle ? Decision{x, low, middle, true} : Decision{x, middle + 1, high, true};
}

// Leaves open the current node, if it has a bound, and every second branch not yet taken.
void Searcher::defer_rest(const Tree::Node& node, std::optional<Cost> current,
                          std::vector<Tree::Node>& out) {
  std::vector<Decision> path = node.path;
  for (const Choice& choice : choices_) path.push_back(choice.decision);
  const auto defer = [&](Cost bound) {
    out.push_back({std::max(bound, node.bound), tree_->next_id_++, path});
    log_.begin(Step::defer, {out.back().id});
  };
  if (current) defer(*current);
  for (; !choices_.empty(); choices_.pop_back(), path.pop_back()) {
    if (choices_.back().is_second) continue;
    path.back() = path.back().opposite();
    defer(choices_.back().bound);
  }
}

void Searcher::dive(const Tree::Node& node, std::uint64_t until, const Stop& stop) {
  const std::uint64_t before = state_.work;
  bool open = enter(node);
  replay_work_ += state_.work - before;
  std::vector<Tree::Node> deferred;
  std::uint64_t nodes = 0, backtracks = 0, next_clock = 0;
  Assignment values(p_.variables());
  while (true) {
    bool must_pause = state_.work >= until || log_.size() >= kLogWords;
    if (state_.work >= next_clock) must_pause |= stop.reached(), next_clock = state_.work + 50'000;
    if (open) {
      const int x = pick_variable();
      if (x >= 0 && must_pause && nodes > 0) {
        defer_rest(node, state_.bound(), deferred);
        break;
      }
      if (x >= 0) {
        const Decision decision = pick_decision(x);
        choices_.push_back({decision, state_.mark(), state_.bound(), false});
        log_.begin(Step::branch, {x, decision.low, decision.high});
        state_.limit = tree_->limit();
        open = state_.decide(decision) && state_.propagate();
        last_conflict_ =
            open ? (x == last_conflict_ && state_.size(x) == 1 ? -1 : last_conflict_) : x;
        ++nodes;
        continue;
      }
      for (int y = 0; y < p_.variables(); ++y) values[y] = state_.live(y)[0];
      tree_->offer(values);
    }
    log_.begin(Step::close);
    while (!choices_.empty() && choices_.back().is_second) choices_.pop_back();
    if (choices_.empty()) break;
    const bool is_long = ++backtracks >= backtrack_limit_ && !tree_->is_full();
    if (must_pause || is_long || (backtracks > 20 && tree_->waiting_ == 0)) {
      defer_rest(node, std::nullopt, deferred);
      break;
    }
    Choice& choice = choices_.back();
    state_.undo(choice.mark);
    choice.decision = choice.decision.opposite();
    choice.is_second = true;
    state_.limit = tree_->limit();
    open = state_.decide(choice.decision) && state_.propagate();
    ++nodes;
  }
  // Dives lengthen until replaying paths is a small share of the work.
  if (replay_work_ * 10 > state_.work)
    backtrack_limit_ = std::min<std::uint64_t>(2 * backtrack_limit_, 1 << 14);
  else if (replay_work_ * 20 < state_.work)
    backtrack_limit_ = std::max<std::uint64_t>(backtrack_limit_ / 2, 1);
  tree_->end_dive(deferred, log_, nodes);
}

}  // namespace zerogap
