// Replacing h(a) by the least h(b) + cost(a, b), in time linear in the labels.
// On entry h lies in [0, cap], and no cost that matters exceeds cap.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "grid/messages.hpp"

namespace zerogap::grid {

template <class Word>
void lower(Word& value, std::int64_t candidate) {
  if (candidate < value) value = static_cast<Word>(candidate);
}

template <class Word>
void linear_envelope(Word* h, int labels, std::int64_t slope) {
  for (int a = 1; a < labels; ++a) lower(h[a], h[a - 1] + slope);
  for (int a = labels - 1; a > 0; --a) lower(h[a - 1], h[a] + slope);
}

template <class Word>
void tree_envelope(Word* h, const Structure& tree, const Word* rows, int stride,
                   std::int64_t weight) {
  const auto length = [&](int a) {
    return weight * rows[std::size_t(a) * stride + tree.parent[a]];
  };
  for (auto a = tree.order.rbegin(); a != tree.order.rend(); ++a)
    lower(h[tree.parent[*a]], h[*a] + length(*a));
  for (int a : tree.order) lower(h[a], h[tree.parent[a]] + length(a));
}

// The lower envelope of parabolas (Felzenszwalb and Huttenlocher), with exact crossings.
class Parabolas {
 public:
  template <class Word>
  void envelope(Word* h, int labels, std::int64_t slope, int band, std::int64_t cap) {
    if (slope == 0) return;
    pieces_.clear();
    for (int b = 0; b < labels; ++b) {
      if (h[b] >= cap) continue;
      std::int64_t from = 0;
      for (; !pieces_.empty(); pieces_.pop_back(), from = 0) {
        const Piece& last = pieces_.back();
        const auto lag = divide_up(divide_up(h[b] - last.height, slope), b - last.centre);
        from = divide_up(last.centre + b + lag, 2);
        if (from > last.from) break;
      }
      pieces_.push_back({b, h[b], from});
    }
    for (std::size_t a = 0, i = 0; a < std::size_t(labels) && !pieces_.empty(); ++a) {
      while (i + 1 < pieces_.size() && pieces_[i + 1].from <= std::int64_t(a)) ++i;
      const std::int64_t distance = std::int64_t(a) - pieces_[i].centre;
      if (-band <= distance && distance <= band)
        lower(h[a], pieces_[i].height + slope * distance * distance);
    }
  }

 private:
  struct Piece {
    std::int64_t centre, height, from;  // it is lowest from this label on
  };

  static std::int64_t divide_up(std::int64_t a, std::int64_t b) { return a / b + (a % b > 0); }

  std::vector<Piece> pieces_;
};

}  // namespace zerogap::grid
