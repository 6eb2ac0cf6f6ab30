#include "grid/graph.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace zerogap::grid {

Graph::Graph(int nodes, std::span<const int> ends, int threads, const Stop& stop)
    : start(nodes + 1), split(nodes), part(nodes) {
  for (auto* by_arc : {&other, &mate, &end}) {
    if (stop.reached()) return;
    by_arc->resize(ends.size());
  }
  const int arcs = static_cast<int>(ends.size()), length = nodes / threads + 1;
  for (int x = 0; x < nodes; ++x) part[x] = x / length;
  for (int i = 0; threads > 1 && i < arcs; i += 2) {
    const auto [x, y] = std::minmax(ends[i], ends[i + 1]);
    if (part[x] != part[y] && part[x] != threads) part[y] = threads;
  }
  for (int x : ends) ++start[x + 1];
  std::partial_sum(start.begin(), start.end(), start.begin());
  std::copy_n(start.begin(), nodes, split.begin());
  std::vector<int> back(start.begin() + 1, start.end());
  for (int i = 0; i < arcs; i += 2) {
    if (i % 65536 == 0 && stop.reached()) return;
    const bool in_order =
        std::pair(part[ends[i]], ends[i]) < std::pair(part[ends[i + 1]], ends[i + 1]);
    const int early = in_order ? i : i + 1, late = early ^ 1;
    const int out = --back[ends[early]], in = split[ends[late]]++;
    other[out] = ends[late], mate[out] = in, end[out] = early;
    other[in] = ends[early], mate[in] = out, end[in] = late;
  }
}

std::vector<int> Graph::around(std::span<const int> seeds, int radius) const {
  std::vector<bool> seen(nodes());
  std::vector<int> found;
  const auto visit = [&](int x) {
    if (!seen[x]) found.push_back(x);
    seen[x] = true;
  };
  for (int x : seeds) visit(x);
  for (std::size_t at = 0; radius > 0 && at < found.size(); --radius)
    for (const std::size_t last = found.size(); at < last; ++at)
      for (int arc = start[found[at]]; arc < start[found[at] + 1]; ++arc) visit(other[arc]);
  return found;
}

std::vector<int> Graph::components(std::span<const int> members) const {
  constexpr int kOutside = -2, kWaiting = -1;
  std::vector<int> number(nodes(), kOutside), stack, result;
  for (int x : members) number[x] = kWaiting;
  int count = 0;
  for (int seed : members) {
    if (number[seed] == kWaiting) number[seed] = count++, stack.push_back(seed);
    while (!stack.empty()) {
      const int x = stack.back();
      stack.pop_back();
      for (int arc = start[x]; arc < start[x + 1]; ++arc)
        if (const int y = other[arc]; number[y] == kWaiting)
          number[y] = number[x], stack.push_back(y);
    }
    result.push_back(number[seed]);
  }
  return result;
}

}  // namespace zerogap::grid
