#include "solver/tree_search.hpp"

#include <limits>

namespace zerogap {
namespace {

constexpr std::uint64_t kWorthSharing = 20'000;  // work

}  // namespace

TreeSearch::TreeSearch(std::shared_ptr<const Buckets> buckets, std::size_t memory, int threads)
    : buckets_(std::move(buckets)),
      levels_(buckets_->order_.size()),
      workers_(threads),
      cache_(std::make_unique<BoundCache>(memory)) {
  const Buckets& b = *buckets_;
  const Problem& p = *b.problem_;
  std::vector<int> height(levels_.size(), 0);
  for (int x : b.order_) {
    const auto& bucket = b.buckets_[x];
    Level& level = levels_[x];
    level.work = 60 + 4 * bucket.context.size() + 10 * bucket.parts.size();
    for (int t : bucket.inputs) level.work += 6 + 2 * b.tables_[t].scope.size() + p.domain[x];
    for (int child : bucket.children)
      if (height[child])
        level.children.push_back(child), height[x] = std::max(height[x], height[child]);
    // Short subtrees first: they use up budget cheaply.
    std::ranges::stable_sort(level.children, {}, [&](int child) { return height[child]; });
    if (height[x] || bucket.parts.size() > 1) height_ = std::max(height_, ++height[x]);
    if (bucket.context.empty() && height[x]) roots_.push_back(x);
    // A context that is its parent's plus the parent never comes again on its own.
    level.repeats = bucket.context.empty() ||
                    bucket.context.size() <= b.buckets_[bucket.context[0]].context.size();
    level.has_key = b.size(bucket.context) * static_cast<double>(levels_.size()) < 0x1p63;
  }
  std::ranges::stable_sort(roots_, {}, [&](int root) { return height[root]; });
  cache_->is_shared = threads > 1;
  for (Worker& w : workers_) {
    w.values.resize(levels_.size());
    w.excess.resize(p.unary.size());
    w.order.resize(p.unary.size());
    w.typical_work.resize(levels_.size(), 2 * kWorthSharing);
    w.busy_at = std::vector<std::atomic<std::uint64_t>>(levels_.size());
  }
}

std::uint64_t TreeSearch::nodes() const {
  std::uint64_t sum = 0;
  for (const Worker& w : workers_) sum += w.nodes;
  return sum;
}

std::uint64_t TreeSearch::work() const {
  return std::ranges::max_element(workers_, {}, &Worker::work)->work;
}

// Like run(), for the excess in the subtree of x.
Cost TreeSearch::solve(Worker& w, int x, Cost budget, bool may_put_off) {
  const Level& level = levels_[x];
  const bool shares = cache_->is_shared && level.has_key && w.typical_work[x] > kWorthSharing;
  std::uint64_t key = 0;
  if (shares || (level.has_key && level.repeats)) {
    for (int y : buckets_->buckets_[x].context)
      key = key * buckets_->problem_->domain[y] + w.values[y];
    key = key * levels_.size() + x + 1;
    if (const auto known = cache_->recall(key); known.is_least || known.bound >= budget)
      return known.bound;
  }
  if (shares) {
    const auto is_there = [&](const Worker& other) { return other.busy_at[x] == key; };
    if (may_put_off && std::ranges::any_of(workers_, is_there)) return kPutOff;
    w.busy_at[x] = key;
  }
  const std::uint64_t before = w.work;
  bool has_branched = false;
  const Cost least = branch(w, x, budget, has_branched);
  if (key && has_branched && !w.gave_up) cache_->remember(key, {least, least < budget});
  if (shares) w.busy_at[x] = 0;
  w.typical_work[x] = (15 * w.typical_work[x] + (w.work - before)) / 16;
  return least;
}

Cost TreeSearch::branch(Worker& w, int x, Cost budget, bool& has_branched) {
  const Problem& p = *buckets_->problem_;
  w.work += levels_[x].work;
  if (w.work > w.most_work || (++w.nodes % 256 == 0 && stop_->reached())) w.gave_up = true;
  if (w.gave_up) return kInf;

  Cost* excess = w.excess.data() + p.value_start[x];
  int* order = w.order.data() + p.value_start[x];
  buckets_->excess(x, w.values.data(), excess);
  int count = 0;
  Cost least = kInf;
  for (int a = 0; a < p.domain[x]; ++a) {
    if (excess[a] >= budget) {
      least = std::min(least, excess[a]);
      continue;
    }
    int i = count++;
    for (; i > 0 && excess[order[i - 1]] > excess[a]; --i) order[i] = order[i - 1];
    order[i] = a;
  }
  has_branched = count > 0;
  for (bool may_put_off = count > 1; count > 0; may_put_off = false) {
    int put_off = 0;
    for (int i = 0; i < count; ++i) {
      const int a = w.values[x] = order[i];
      const Cost rest = std::min(budget, least) - excess[a];
      if (rest <= 0) break;
      const Cost below = solve_all(w, levels_[x].children, rest, may_put_off);
      if (below == kPutOff)
        order[put_off++] = a;
      else
        least = std::min(least, plus(excess[a], below));
    }
    count = put_off;
  }
  return least;
}

Cost TreeSearch::solve_all(Worker& w, const std::vector<int>& subtrees, Cost budget,
                           bool may_put_off) {
  Cost sum = 0;
  for (int x : subtrees) {
    const Cost least = solve(w, x, budget - sum, may_put_off);
    if (least == kPutOff) return kPutOff;
    if ((sum = plus(sum, least)) >= budget) break;
  }
  return sum;
}

std::optional<Cost> TreeSearch::run(Cost limit, std::uint64_t budget, const Stop& stop) {
  if (buckets_->bound_ >= limit) return buckets_->bound_;
  if (height_ > kMostLevels) return std::nullopt;
  Stop first_done(&stop);
  stop_ = &first_done;
  std::atomic<Cost> total{-1};
  const auto search = [&](Worker& w) {
    w.gave_up = false, w.most_work = w.work + budget;
    const Cost excess = solve_all(w, roots_, limit - buckets_->bound_, false);
    if (!w.gave_up) total = plus(buckets_->bound_, excess);
    first_done.request();
  };
  std::vector<std::thread> helpers;
  for (std::size_t i = 1; i < workers_.size() && height_ <= kMostHelperLevels; ++i)
    helpers.emplace_back(search, std::ref(workers_[i]));
  search(workers_[0]);
  for (std::thread& helper : helpers) helper.join();
  return total < 0 ? std::nullopt : std::optional(total.load());
}

std::optional<Assignment> TreeSearch::solution(Cost total, const Stop& stop) {
  const Buckets& b = *buckets_;
  Stop own(&stop);
  Worker& w = workers_[0];
  stop_ = &own, w.gave_up = false, w.most_work = std::numeric_limits<std::uint64_t>::max();
  // From the roots down, each variable takes a value that attains its subtree's least excess.
  std::vector<Cost> due(levels_.size(), 0), excess;
  const auto share_out = [&](const std::vector<int>& subtrees, Cost sum) {
    for (int x : subtrees)
      if (sum >= 0) sum -= due[x] = solve(w, x, sum + 1, false);
    return sum == 0;
  };
  share_out(roots_, total - b.bound_);
  std::vector<int> stack = b.roots_;
  while (!stack.empty() && !w.gave_up) {
    const int x = stack.back();
    stack.pop_back();
    excess.resize(b.problem_->domain[x]);
    b.excess(x, w.values.data(), excess.data());
    int& value = w.values[x];
    for (value = 0; value + 1 < b.problem_->domain[x]; ++value)
      if (share_out(levels_[x].children, due[x] - excess[value])) break;
    share_out(levels_[x].children, due[x] - excess[value]);
    stack.insert(stack.end(), b.buckets_[x].children.begin(), b.buckets_[x].children.end());
  }
  return w.gave_up ? std::nullopt : std::optional(w.values);
}

}  // namespace zerogap
