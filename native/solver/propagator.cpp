// The propagator's state, queues and main loop. supports.cpp moves the costs.
#include "solver/propagator.hpp"

namespace zerogap {

Propagator::Propagator(const Problem& p, Cost first_limit, Log& log)
    : limit(first_limit),
      p_(p),
      log_(log),
      negligible_(std::max<Cost>(1, first_limit >> 16)),
      unary_(p.unary),
      shifts_(p.slot_start.back(), 0),
      size_(p.domain.begin(), p.domain.end()),
      is_settled_(p.variables(), 0),
      support_(shifts_.size(), 0),
      full_support_(shifts_.size(), 0),
      best_(p.variables(), 0),
      pair_start_{0},
      large_(p.variables()),
      factor_weight_(p.factors(), 1),
      in_log_(log.enabled() ? shifts_.size() : 0) {
  int widest = 1, longest = 2;
  for (int x = 0; x < p.variables(); ++x) {
    for (int a = 0; a < p.domain[x]; ++a) values_.push_back(a);
    ceiling_.push_back(std::ranges::max(p.costs(x)));
    weight_.push_back(static_cast<double>(p.arcs(x).size()));
    widest = std::max(widest, p.domain[x]);
    for (int arc : p.arcs(x)) {
      const int f = p.arc_factor[arc], first = p.arc_start[f];
      longest = std::max(longest, p.arity(f));
      if (p.arity(f) > 2) {
        large_[x].push_back(f);
        continue;
      }
      const int row = p.arc_variable[first], column = p.arc_variable[first + 1];
      const Pair pair{p.table(f).data(),
                      p.slot_start[first],
                      p.slot_start[first + 1],
                      p.domain[column],
                      1,
                      row,
                      column,
                      f};
      pairs_.push_back(arc == first ? pair : pair.reversed());
    }
    pair_start_.push_back(static_cast<int>(pairs_.size()));
  }
  place_ = values_;
  most_shift_ = kRange / 4 / longest / longest;
  least_.resize(widest);
  total_.resize(widest);
  for (Queue* queue : {&narrowed_, &directed_, &existential_}) queue->member.resize(p.variables());
}

int Propagator::best_value(int x) const {
  if (place_[p_.value_start[x] + best_[x]] < size_[x] && unary(x, best_[x]) == 0) return best_[x];
  return *std::ranges::min_element(live(x), {}, [&](int a) { return std::pair(unary(x, a), a); });
}

void Propagator::wake_all() {
  for (int x = 0; x < p_.variables(); ++x) lost_values(x);
}

void Propagator::remove(int x, int a) {
  int* values = values_.data() + p_.value_start[x];
  int* place = place_.data() + p_.value_start[x];
  const int last = size(x) - 1, moved = values[last];
  values[place[a]] = moved, place[moved] = place[a];
  values[last] = a, place[a] = last;
  set(size_[x], last);
}

void Propagator::lost_values(int x) {
  narrowed_.push(x);
  if (directed_.push(x)) std::ranges::push_heap(directed_.items);
  existential_.push(x);
}

bool Propagator::decide(const Decision& d) {
  const int x = d.variable, before = size(x);
  for (int i = before; i-- > 0;)
    if (const int a = live(x)[i]; (d.low <= a && a <= d.high) != d.keep) remove(x, a);
  if (size(x) > 0 && size(x) < before) lost_values(x);
  return size(x) > 0;
}

// Moves the least unary cost of x to the bound, and blames the factor if that ends the branch.
bool Propagator::costs_rose(int x, int factor) {
  Cost* unary = unary_.data() + p_.value_start[x];
  Cost least = kInf, most = 0;
  for (int a : live(x)) least = std::min(least, unary[a]), most = std::max(most, unary[a]);
  if (least > 0) {
    for (int a : live(x)) set(unary[a], unary[a] - least);
    set(bound_, plus(bound_, least));
  }
  if (most - least != ceiling_[x]) set(ceiling_[x], most - least);
  if (directed_.push(x)) std::ranges::push_heap(directed_.items);
  existential_.push(x);
  if (bound_ < limit) return true;
  if (factor >= 0) {
    const auto scope = p_.scope(factor);
    factor_weight_[factor] += 1;
    for (std::size_t i = 0; i < scope.size(); ++i)
      if (scope.size() > 2 || !is_settled_[scope[1 - i]]) weight_[scope[i]] += 1;
  }
  return false;
}

// Every variable keeps its value of cost 0. Returns whether any value went.
bool Propagator::prune() {
  const Cost room = limit - bound_;
  doomed_.clear();
  work += p_.variables() / 4;
  for (int x = 0; x < p_.variables(); ++x) {
    if (ceiling_[x] < room) continue;
    Cost most = 0;
    for (int a : live(x))
      if (unary(x, a) >= room)
        doomed_.emplace_back(x, a);
      else
        most = std::max(most, unary(x, a));
    set(ceiling_[x], most);
  }
  if (doomed_.empty()) return false;
  log_shifts();
  log_.begin(Step::prune);
  for (const auto& [x, a] : doomed_) {
    log_.add(static_cast<Cost>(p_.value_start[x] + a));
    remove(x, a);
    lost_values(x);
  }
  return true;
}

// x has one value, and its pairs have been emptied into their other variables.
void Propagator::settle(int x) {
  set(is_settled_[x], 1);
  settled_.push_back(x);
  for (const Pair& pair : pairs(x)) weight_[pair.other] -= factor_weight_[pair.factor];
}

void Propagator::undo(Mark mark) {
  for (; settled_.size() > mark.settled; settled_.pop_back())
    for (const Pair& pair : pairs(settled_.back()))
      weight_[pair.other] += factor_weight_[pair.factor];
  for (; trail_.size() > mark.trail; trail_.pop_back()) *trail_.back().first = trail_.back().second;
  logged_ = std::min(logged_, mark.trail);
  for (Queue* queue : {&narrowed_, &directed_, &existential_}) queue->clear();
}

void Propagator::log_shifts(bool all) {
  if (!log_.enabled()) return;
  std::vector<std::size_t> slots;
  const auto first = reinterpret_cast<std::uintptr_t>(shifts_.data());
  for (std::size_t i = all ? 0 : logged_; i < trail_.size(); ++i) {
    const auto slot = (reinterpret_cast<std::uintptr_t>(trail_[i].first) - first) / sizeof(Cost);
    if (slot < shifts_.size() && !std::exchange(in_log_[slot], 1)) slots.push_back(slot);
  }
  logged_ = trail_.size();
  if (slots.empty()) return;
  std::ranges::sort(slots);
  log_.begin(Step::move);
  for (std::size_t slot : slots) log_.add(static_cast<Cost>(slot)), in_log_[slot] = 0;
  for (std::size_t slot : slots) log_.add(shifts_[slot]);
}

// y lost values, so values of its neighbours may have lost their tuples of cost 0.
bool Propagator::revise(int y) {
  if (!costs_rose(y, -1)) return false;
  work += pairs(y).size();
  for (const Pair& pair : pairs(y))
    if (!is_settled_[pair.other] && !support(pair.reversed())) return false;
  if (size(y) == 1 && !is_settled_[y]) settle(y);
  for (int f : large_[y]) {
    if (!is_worth_reading(f)) continue;
    for (int i = 0; i < p_.arity(f); ++i) {
      const int x = p_.scope(f)[i];
      if (x != y && (size(x) > 1 || i == (p_.scope(f)[0] == y)) && !support_large(f, i))
        return false;
    }
  }
  return true;
}

// y's unary costs rose, so they may be worth passing on to earlier variables.
bool Propagator::revise_directed(int y) {
  if (is_settled_[y]) return true;
  work += pairs(y).size();
  for (const Pair& pair : pairs(y)) {
    if (is_settled_[pair.other]) continue;
    existential_.push(pair.other);
    if (pair.other < y && !full_support(pair.reversed())) return false;
  }
  for (int f : large_[y])
    if (p_.scope(f)[0] != y && is_worth_reading(f) && !full_support_large(f)) return false;
  return true;
}

bool Propagator::reach_fixed_point() {
  // The optional passes stop after this much work, which only weakens the bound.
  const std::uint64_t patience =
      work + std::min<std::uint64_t>(200 * p_.entries + 10'000, 30'000'000);
  while (bound_ < limit) {
    if (!narrowed_.items.empty()) {
      if (!revise(narrowed_.pop())) return false;
      continue;
    }
    if (prune()) continue;
    if (work > patience) directed_.clear(), existential_.clear();
    if (directed_.items.empty() && existential_.items.empty()) return true;
    while (!directed_.items.empty() && work <= patience) {
      std::ranges::pop_heap(directed_.items);
      if (!revise_directed(directed_.pop())) return false;
    }
    if (prune()) continue;
    while (!existential_.items.empty() && work <= patience)
      if (!existential_support(existential_.pop())) return false;
  }
  return false;
}

bool Propagator::propagate() {
  const bool open = reach_fixed_point();
  log_shifts();
  return open;
}

}  // namespace zerogap
