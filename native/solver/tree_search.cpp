#include "solver/tree_search.hpp"

#include <limits>

namespace zerogap {

TreeSearch::TreeSearch(std::shared_ptr<const Buckets> buckets, std::size_t memory)
    : buckets_(std::move(buckets)),
      levels_(buckets_->order_.size()),
      values_(levels_.size(), 0),
      cache_(1024),
      most_entries_(memory / sizeof(Entry) * 2 / 3) {
  const Buckets& b = *buckets_;
  std::vector<int> height(levels_.size(), 0);
  for (int x : b.order_) {
    const auto& bucket = b.buckets_[x];
    Level& level = levels_[x];
    level.excess.resize(b.problem_->domain[x]);
    level.order.resize(level.excess.size());
    level.work = 60 + 4 * bucket.context.size() + 10 * bucket.parts.size();
    for (int t : bucket.inputs)
      level.work += 6 + 2 * b.tables_[t].scope.size() + level.order.size();
    for (int child : bucket.children)
      if (height[child])
        level.children.push_back(child), height[x] = std::max(height[x], height[child]);
    // Short subtrees first: they use up budget cheaply.
    std::ranges::stable_sort(level.children, {}, [&](int child) { return height[child]; });
    if (height[x] || bucket.parts.size() > 1) height_ = std::max(height_, ++height[x]);
    if (bucket.context.empty() && height[x]) roots_.push_back(x);
    // A context that is its parent's plus the parent never comes again on its own.
    const bool repeats = bucket.context.empty() ||
                         bucket.context.size() <= b.buckets_[bucket.context[0]].context.size();
    level.is_cached =
        repeats && b.size(bucket.context) * static_cast<double>(levels_.size()) < 0x1p63;
  }
  std::ranges::stable_sort(roots_, {}, [&](int root) { return height[root]; });
}

// The key's entry, or else the one to overwrite: an empty one, or the one of the weakest bound.
TreeSearch::Entry& TreeSearch::find(std::uint64_t key) {
  std::uint64_t hash = key * 0x9e3779b97f4a7c15;
  hash = (hash ^ (hash >> 32)) * 0xbf58476d1ce4e5b9;
  Entry* line = cache_.data() + ((hash >> 20) & (cache_.size() - 4));
  Entry* weakest = line;
  for (Entry* entry = line; entry != line + 4; ++entry) {
    if (entry->key == key || entry->key == 0) return *entry;
    if (entry->value < weakest->value) weakest = entry;
  }
  return *weakest;
}

void TreeSearch::remember(std::uint64_t key, Cost value) {
  if (2 * filled_ > cache_.size() &&
      2 * cache_.size() <= std::min<std::size_t>(most_entries_, 1 << 23))
    for (const Entry& entry : std::exchange(cache_, std::vector<Entry>(2 * cache_.size())))
      if (entry.key) find(entry.key) = entry;
  Entry& entry = find(key);
  filled_ += entry.key == 0;
  entry = {key, value};
}

// Like run(), for the excess in the subtree of x.
Cost TreeSearch::solve(int x, Cost budget) {
  Level& level = levels_[x];
  const std::vector<int>& domain = buckets_->problem_->domain;
  std::uint64_t key = 0;
  if (level.is_cached) {
    for (int y : buckets_->buckets_[x].context) key = key * domain[y] + values_[y];
    key = key * levels_.size() + x + 1;
    if (const Entry& known = find(key);
        known.key == key && (known.value & 1 || known.value / 2 >= budget))
      return known.value / 2;
  }
  work_ += level.work;
  if (work_ > most_work_ || (++nodes_ % 1024 == 0 && stop_->reached())) gave_up_ = true;
  if (gave_up_) return kInf;

  buckets_->excess(x, values_.data(), level.excess.data());
  int count = 0;
  Cost least = kInf;
  for (int a = 0; a < domain[x]; ++a) {
    if (level.excess[a] >= budget) {
      least = std::min(least, level.excess[a]);
      continue;
    }
    int i = count++;
    for (; i > 0 && level.excess[level.order[i - 1]] > level.excess[a]; --i)
      level.order[i] = level.order[i - 1];
    level.order[i] = a;
  }
  for (int i = 0; i < count; ++i) {
    const Cost excess = level.excess[values_[x] = level.order[i]];
    const Cost rest = std::min(budget, least) - excess;
    if (rest <= 0) break;
    least = std::min(least, plus(excess, solve_all(level.children, rest)));
  }
  if (level.is_cached && !gave_up_ && count > 0) remember(key, 2 * least + (least < budget));
  return least;
}

Cost TreeSearch::solve_all(const std::vector<int>& subtrees, Cost budget) {
  Cost sum = 0;
  for (int x : subtrees)
    if ((sum = plus(sum, solve(x, budget - sum))) >= budget) break;
  return sum;
}

std::optional<Cost> TreeSearch::run(Cost limit, std::uint64_t budget, const Stop& stop) {
  if (buckets_->bound_ >= limit) return buckets_->bound_;
  if (height_ > kMostLevels) return std::nullopt;
  stop_ = &stop, gave_up_ = false, most_work_ = work_ + budget;
  const Cost excess = solve_all(roots_, limit - buckets_->bound_);
  return gave_up_ ? std::nullopt : std::optional(plus(buckets_->bound_, excess));
}

std::optional<Assignment> TreeSearch::solution(Cost total, const Stop& stop) {
  const Buckets& b = *buckets_;
  stop_ = &stop, gave_up_ = false, most_work_ = std::numeric_limits<std::uint64_t>::max();
  // From the roots down, each variable takes a value that attains its subtree's least excess.
  std::vector<Cost> due(levels_.size(), 0), excess;
  const auto share_out = [&](const std::vector<int>& subtrees, Cost sum) {
    for (int x : subtrees)
      if (sum >= 0) sum -= due[x] = solve(x, sum + 1);
    return sum == 0;
  };
  share_out(roots_, total - b.bound_);
  std::vector<int> stack = b.roots_;
  while (!stack.empty() && !gave_up_) {
    const int x = stack.back();
    stack.pop_back();
    excess.resize(b.problem_->domain[x]);
    b.excess(x, values_.data(), excess.data());
    for (values_[x] = 0; values_[x] + 1 < b.problem_->domain[x]; ++values_[x])
      if (share_out(levels_[x].children, due[x] - excess[values_[x]])) break;
    share_out(levels_[x].children, due[x] - excess[values_[x]]);
    stack.insert(stack.end(), b.buckets_[x].children.begin(), b.buckets_[x].children.end());
  }
  return gave_up_ ? std::nullopt : std::optional(values_);
}

}  // namespace zerogap
