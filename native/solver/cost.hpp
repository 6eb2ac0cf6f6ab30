// Exact costs, and the log of proof steps that the kernels append to.
#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <utility>
#include <vector>

namespace zerogap {

using Cost = std::int64_t;
using Assignment = std::vector<int>;

// The largest finite costs of a Problem sum to less than kRange, so no finite sum reaches kInf.
inline constexpr Cost kRange = Cost{1} << 60;
inline constexpr Cost kInf = Cost{1} << 61;

// For costs in [0, kInf].
inline Cost plus(Cost a, Cost b) { return std::min(a + b, kInf); }

// The numbers are those of zerogap/proof/steps.py.
enum class Step : int {
  forbid = 3,
  remove = 4,
  dominated = 5,
  fix = 6,
  eliminate = 7,
  substitute = 8,
  transfer = 9,
  drop = 10,
  clique = 11,
  resume = 17,
  move = 18,
  prune = 19,
  branch = 20,
  close = 21,
  defer = 22,
};

// Each step is its kind, its length, and its words.
class Log {
 public:
  explicit Log(bool enabled) : enabled_(enabled) {}

  bool enabled() const { return enabled_; }
  std::size_t size() const { return words_.size(); }

  void begin(Step step, std::initializer_list<Cost> words = {}) {
    if (!enabled_) return;
    words_.push_back(static_cast<Cost>(step));
    length_at_ = words_.size();
    words_.push_back(0);
    for (Cost word : words) add(word);
  }
  void add(Cost word) {
    if (!enabled_) return;
    words_.push_back(word);
    ++words_[length_at_];
  }
  void append(Log& other) {
    words_.insert(words_.end(), other.words_.begin(), other.words_.end());
    other.words_.clear();
  }
  std::vector<Cost> take() { return std::exchange(words_, {}); }

 private:
  bool enabled_;
  std::vector<Cost> words_;
  std::size_t length_at_ = 0;
};

}  // namespace zerogap
