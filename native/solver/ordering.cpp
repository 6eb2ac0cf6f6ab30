#include "solver/ordering.hpp"

#include <queue>

#include "solver/random.hpp"

namespace zerogap {

std::vector<std::vector<int>> adjacency(const Problem& p) {
  std::vector<std::vector<int>> near(p.variables());
  for (int x = 0; x < p.variables(); ++x) {
    for (int arc : p.arcs(x))
      for (int y : p.scope(p.arc_factor[arc]))
        if (y != x) near[x].push_back(y);
    std::ranges::sort(near[x]);
    near[x].erase(std::unique(near[x].begin(), near[x].end()), near[x].end());
  }
  return near;
}

std::optional<Ordering> min_fill(const Problem& p, std::uint64_t seed, int max_width,
                                 std::uint64_t max_work, const Stop& stop) {
  const int n = p.variables();
  auto near = adjacency(p);
  Ordering result;
  Random random(seed);
  std::vector<std::int64_t> fill(n), mark(n, -1), touched_at(n, -1);
  std::vector<double> key(n);
  std::int64_t stamp = 0;
  const auto mark_neighbours = [&](int x) {
    ++stamp;
    for (int y : near[x]) mark[y] = stamp;
    result.work += near[x].size();
  };
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>>
      heap;
  // Noise of more than one lets some seeds stray from the greedy choice.
  const double noise = seed % 2 ? 2.5 : 0.999;
  const auto enqueue = [&](int x) {
    heap.emplace(key[x] = static_cast<double>(fill[x]) + (fill[x] ? noise * random.unit() : 0), x);
    result.work += 20;
  };
  const auto exhausted = [&](int turn) {
    return result.work > max_work || (turn % 64 == 0 && stop.reached());
  };

  for (int x = 0; x < n; ++x) {
    mark_neighbours(x);
    const auto degree = static_cast<std::int64_t>(near[x].size());
    std::int64_t joined = 0;
    for (int y : near[x]) {
      for (int z : near[y]) joined += mark[z] == stamp;
      result.work += near[y].size();
    }
    fill[x] = (degree * (degree - 1) - joined) / 2;
    enqueue(x);
    if (exhausted(x)) return std::nullopt;
  }

  std::vector<int> touched;
  for (int turn = 0; turn < n;) {
    const auto [popped, x] = heap.top();
    heap.pop();
    if (popped != key[x]) continue;
    key[x] = -1;
    const std::vector<int> around = near[x];
    const int degree = static_cast<int>(around.size());
    if (degree > max_width || exhausted(++turn)) return std::nullopt;
    touched = around;
    for (int u : around) touched_at[u] = turn;
    touched_at[x] = turn;
    for (int i = 0; i < degree && fill[x] > 0; ++i) {
      const int u = around[i];
      mark_neighbours(u);
      for (int v : std::span(around).subspan(i + 1)) {
        if (mark[v] == stamp) continue;
        std::int64_t common = 0;
        for (int w : near[v]) {
          if (mark[w] != stamp) continue;
          ++common, --fill[w];
          if (std::exchange(touched_at[w], turn) != turn) touched.push_back(w);
        }
        result.work += near[v].size();
        fill[u] += static_cast<std::int64_t>(near[u].size()) - common;
        fill[v] += static_cast<std::int64_t>(near[v].size()) - common;
        near[u].push_back(v), near[v].push_back(u);
        mark[v] = stamp;
      }
    }
    double size = p.domain[x];
    for (int u : around) {
      fill[u] -= static_cast<std::int64_t>(near[u].size()) - degree;
      std::erase(near[u], x);
      size *= p.domain[u];
    }
    for (int u : touched) enqueue(u);
    result.order.push_back(x);
    result.width = std::max(result.width, degree);
    result.entries += size;
    result.largest = std::max(result.largest, size);
  }
  return result;
}

}  // namespace zerogap
