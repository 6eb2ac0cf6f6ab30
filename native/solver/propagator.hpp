// Soft arc consistency (EDAC on pairs; directional on larger factors), with a trail.
//
// Tables are never written. A factor's cost is its table minus the shifts on its slots, which stays
// at least 0 on live tuples, so `bound` is a lower bound on every assignment of live values.
#pragma once

#include "solver/problem.hpp"

namespace zerogap {

// Keep, or exclude, the values from low to high of a variable.
struct Decision {
  int variable, low, high;
  bool keep;

  Decision opposite() const { return {variable, low, high, !keep}; }
};

class Propagator {
 public:
  struct Mark {
    std::size_t trail, settled;
  };

  Propagator(const Problem& p, Cost limit, Log& log);

  Cost limit;              // only totals below this matter
  std::uint64_t work = 0;  // table entries read, roughly

  Cost bound() const { return bound_; }
  int size(int x) const { return static_cast<int>(size_[x]); }
  std::span<const int> live(int x) const {
    return {values_.data() + p_.value_start[x], static_cast<std::size_t>(size_[x])};
  }
  Cost unary(int x, int a) const { return unary_[p_.value_start[x] + a]; }
  // Conflicts in the factors that x still shares with an unassigned variable, plus their number.
  double weight(int x) const { return weight_[x]; }
  int best_value(int x) const;

  void wake_all();
  // Returns false if no value is left.
  bool decide(const Decision& decision);
  // Returns false if the bound reaches the limit.
  bool propagate();

  Mark mark() const { return {trail_.size(), settled_.size()}; }
  void undo(Mark mark);
  // Logs the shifts that changed since the last call; with `all`, every one that ever did.
  void log_shifts(bool all = false);

 private:
  // A factor on two variables, seen from one of them.
  struct Pair {
    const Cost* table;
    std::size_t own_slot, other_slot;
    int own_stride, other_stride;
    int own, other, factor;

    Pair reversed() const {
      return {table, other_slot, own_slot, other_stride, own_stride, other, own, factor};
    }
  };
  struct Queue {
    std::vector<int> items;
    std::vector<char> member;
    bool push(int x) { return !std::exchange(member[x], 1) && (items.push_back(x), true); }
    int pop() {
      const int x = items.back();
      items.pop_back();
      return member[x] = 0, x;
    }
    void clear() {
      while (!items.empty()) pop();
    }
  };

  std::span<const Pair> pairs(int x) const {
    return {pairs_.data() + pair_start_[x], pairs_.data() + pair_start_[x + 1]};
  }
  void set(Cost& place, Cost value) {
    trail_.emplace_back(&place, place);
    place = value;
  }
  void shift(std::size_t slot, int x, int a, Cost amount);
  void remove(int x, int a);
  void lost_values(int x);
  bool costs_rose(int x, int factor);
  bool prune();
  void settle(int x);

  bool support(const Pair& pair);
  Cost full_cost(const Pair& pair, int a);
  bool full_support(const Pair& pair);
  bool existential_support(int x);

  bool is_worth_reading(int f) const;
  void least_by_value(int f, int target, bool with_unary);
  bool support_large(int f, int target);
  bool full_support_large(int f);

  bool revise(int y);
  bool revise_directed(int y);
  bool reach_fixed_point();

  const Problem& p_;
  Log& log_;
  Cost bound_ = 0;
  Cost negligible_;  // smaller gains are not chased, since they can recur for very long
  Cost most_shift_;  // extending beyond this could overflow
  std::vector<Cost> unary_, shifts_, size_, ceiling_, is_settled_;  // all trailed
  std::vector<int> values_, place_;                                 // live values come first
  std::vector<int> support_, full_support_, best_;                  // hints, by slot or variable
  std::vector<Pair> pairs_;
  std::vector<int> pair_start_;
  std::vector<std::vector<int>> large_;  // by variable: its factors on three or more
  std::vector<double> weight_, factor_weight_;
  std::vector<int> settled_;
  std::vector<std::pair<Cost*, Cost>> trail_;
  std::size_t logged_ = 0;
  std::vector<char> in_log_;
  Queue narrowed_, directed_, existential_;  // directed_ is a heap, latest variable first
  std::vector<Cost> least_, total_;
  std::vector<int> cursor_;
  std::vector<std::pair<int, int>> doomed_;
};

}  // namespace zerogap
