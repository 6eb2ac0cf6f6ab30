// The propagator's cost moves. Those that return bool return false once the limit is reached.
#include "solver/propagator.hpp"

namespace zerogap {

constexpr int kVisit = 6;  // the work of starting on a row or a factor, in entries read

void Propagator::shift(std::size_t slot, int x, int a, Cost amount) {
  work += 2;
  set(shifts_[slot + a], shifts_[slot + a] + amount);
  Cost& unary = unary_[p_.value_start[x] + a];
  set(unary, unary + amount);
}

// Gives each value of pair.own a tuple of cost 0.
bool Propagator::support(const Pair& pair) {
  const Cost* other_shift = shifts_.data() + pair.other_slot;
  const int* other_place = place_.data() + p_.value_start[pair.other];
  const auto others = live(pair.other);
  bool rose = false;
  work += kVisit + size(pair.own);
  for (int a : live(pair.own)) {
    const Cost* row = pair.table + static_cast<std::size_t>(a) * pair.own_stride;
    const Cost taken = shifts_[pair.own_slot + a];
    int& hint = support_[pair.own_slot + a];
    if (other_place[hint] < static_cast<int>(others.size()) &&
        row[hint * pair.other_stride] - other_shift[hint] == taken)
      continue;
    Cost least = 2 * kInf;
    for (int b : others)
      if (const Cost cost = row[b * pair.other_stride] - other_shift[b]; cost < least) {
        least = cost, hint = b;
        if (cost == taken) break;
      }
    work += kVisit + others.size();
    // More than the room would change nothing, and could overflow.
    const Cost amount = std::min(least - taken, limit - bound_ - unary(pair.own, a));
    if (amount > 0) shift(pair.own_slot, pair.own, a, amount), rose = true;
  }
  return !rose || costs_rose(pair.own, pair.factor);
}

// The least that value a pays in the pair and in the other variable's unary cost.
Cost Propagator::full_cost(const Pair& pair, int a) {
  const Cost* row = pair.table + static_cast<std::size_t>(a) * pair.own_stride;
  const Cost* other_shift = shifts_.data() + pair.other_slot;
  const Cost* other_unary = unary_.data() + p_.value_start[pair.other];
  const Cost taken = shifts_[pair.own_slot + a];
  int& hint = full_support_[pair.own_slot + a];
  work += 2;
  if (place_[p_.value_start[pair.other] + hint] < size_[pair.other] &&
      row[hint * pair.other_stride] - other_shift[hint] + other_unary[hint] == taken)
    return 0;
  Cost least = 2 * kInf;
  for (int b : live(pair.other))
    if (const Cost cost = row[b * pair.other_stride] - other_shift[b] + other_unary[b];
        cost < least) {
      least = cost, hint = b;
      if (cost == taken) break;
    }
  work += kVisit + size(pair.other);
  return std::min(least - taken, kInf);
}

// Moves each value's full cost to it, extending from the other variable only what that needs.
bool Propagator::full_support(const Pair& pair) {
  cursor_.clear();
  work += kVisit;
  for (int a : live(pair.own)) {
    least_[a] = std::min(full_cost(pair, a), limit - bound_ - unary(pair.own, a));
    if (least_[a] >= negligible_) cursor_.push_back(a);
  }
  if (cursor_.empty()) return true;
  for (int b : live(pair.other)) {
    const Cost* column = pair.table + static_cast<std::size_t>(b) * pair.other_stride;
    const Cost taken = shifts_[pair.other_slot + b];
    Cost needed = 0;
    if (unary(pair.other, b) > 0)
      for (int a : cursor_)
        needed = std::max(
            needed, least_[a] - (column[a * pair.own_stride] - shifts_[pair.own_slot + a] - taken));
    if (needed > 0 && needed - taken > most_shift_) return true;
    total_[b] = needed;
  }
  work += cursor_.size() * size(pair.other);
  for (int b : live(pair.other))
    if (total_[b] > 0) shift(pair.other_slot, pair.other, b, -total_[b]);
  for (int a : cursor_) shift(pair.own_slot, pair.own, a, least_[a]);
  return costs_rose(pair.own, pair.factor);
}

// If every value of x has a full cost in some pair, gathering them all raises the bound.
bool Propagator::existential_support(int x) {
  if (is_settled_[x]) return true;
  const auto is_free = [&](int a) {
    if (unary(x, a) >= negligible_) return false;
    for (const Pair& pair : pairs(x))
      if (!is_settled_[pair.other] && full_cost(pair, a) >= negligible_) return false;
    return true;
  };
  if (place_[p_.value_start[x] + best_[x]] < size_[x] && is_free(best_[x])) return true;
  for (int a : live(x))
    if (a != best_[x] && is_free(a)) return best_[x] = a, true;
  for (const Pair& pair : pairs(x))
    if (!is_settled_[pair.other] && !full_support(pair)) return false;
  return true;
}

// A large factor waits until few of its tuples are left.
bool Propagator::is_worth_reading(int f) const {
  std::size_t tuples = 1;
  int open = 0;
  for (int x : p_.scope(f)) tuples *= size(x), open += size(x) > 1;
  return tuples <= 4096 || open <= 2;
}

// Fills least_ for the variable at position `target`, counting the others' unary costs if asked.
void Propagator::least_by_value(int f, int target, bool with_unary) {
  const auto scope = p_.scope(f);
  const int arity = p_.arity(f);
  const std::size_t* slot = p_.slot_start.data() + p_.arc_start[f];
  const Cost* table = p_.pool.data() + p_.table_start[f];
  const auto targets = live(scope[target]);
  std::size_t stride = 1;
  for (int i = target + 1; i < arity; ++i) stride *= p_.domain[scope[i]];
  for (int a : targets) least_[a] = 2 * kInf;
  cursor_.assign(arity, 0);
  for (int moved = 0; moved >= 0;) {
    std::size_t entry = 0;
    Cost extra = 0;
    for (int i = 0; i < arity; ++i) {
      entry *= p_.domain[scope[i]];
      if (i == target) continue;
      const int b = live(scope[i])[cursor_[i]];
      entry += b;
      extra += (with_unary ? unary(scope[i], b) : 0) - shifts_[slot[i] + b];
    }
    bool all_zero = true;
    for (int a : targets) {
      least_[a] =
          std::min(least_[a], table[entry + a * stride] + extra - shifts_[slot[target] + a]);
      all_zero &= least_[a] == 0;
    }
    work += arity + targets.size();
    if (all_zero) return;
    for (moved = arity - 1; moved >= 0; cursor_[moved--] = 0)
      if (moved != target && ++cursor_[moved] < size(scope[moved])) break;
  }
}

bool Propagator::support_large(int f, int target) {
  const int x = p_.scope(f)[target];
  least_by_value(f, target, false);
  bool rose = false;
  for (int a : live(x))
    if (const Cost amount = std::min(least_[a], limit - bound_ - unary(x, a)); amount > 0)
      shift(p_.slot_start[p_.arc_start[f] + target], x, a, amount), rose = true;
  return !rose || costs_rose(x, f);
}

// Extends all unary costs into f, projects onto its first open variable, and returns the rest.
bool Propagator::full_support_large(int f) {
  const auto scope = p_.scope(f);
  const std::size_t* slot = p_.slot_start.data() + p_.arc_start[f];
  const int arity = p_.arity(f);
  int target = 0;
  while (target < arity && size(scope[target]) == 1) ++target;
  if (target >= arity - 1) return true;
  for (int i = 0; i < arity; ++i)
    for (int b : live(scope[i]))
      if (i != target && unary(scope[i], b) + std::abs(shifts_[slot[i] + b]) > most_shift_)
        return true;
  least_by_value(f, target, true);
  const int x = scope[target];
  if (std::ranges::none_of(live(x), [&](int a) {
        return std::min(least_[a], limit - bound_ - unary(x, a)) >= negligible_;
      }))
    return true;
  for (int i = target + 1; i < arity; ++i)
    for (int b : live(scope[i]))
      if (const Cost cost = unary(scope[i], b); cost > 0) shift(slot[i], scope[i], b, -cost);
  for (int i = target; i < arity; ++i)
    if (size(scope[i]) > 1 && !support_large(f, i)) return false;
  return true;
}

}  // namespace zerogap
