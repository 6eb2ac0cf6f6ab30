// The signal on which long kernels give up: a deadline, or a request from another thread.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>

namespace zerogap {

class Stop {
 public:
  explicit Stop(double seconds) : deadline_(now() + seconds) {}
  // It is also reached when the parent is, which must outlive it.
  explicit Stop(const Stop* parent) : deadline_(parent->deadline_), parent_(parent) {}

  void request() { requested_.store(true, std::memory_order_relaxed); }
  bool reached() const {
    return requested_.load(std::memory_order_relaxed) ||
           (parent_ ? parent_->reached() : now() >= deadline_);
  }
  double remaining() const { return reached() ? 0.0 : std::max(0.0, deadline_ - now()); }

 private:
  static double now() {
    using namespace std::chrono;
    return duration<double>(steady_clock::now().time_since_epoch()).count();
  }

  double deadline_;
  const Stop* parent_ = nullptr;
  std::atomic<bool> requested_{false};
};

}  // namespace zerogap
