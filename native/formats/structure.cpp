#include <algorithm>
#include <numeric>
#include <queue>
#include <utility>
#include <vector>

#include "formats/arrays.hpp"

namespace zerogap::formats {
namespace {

using Graph = std::vector<std::vector<int32_t>>;  // sorted neighbours

// The component of each variable, as one of its members.
std::vector<int32_t> components(int32_t variables, std::span<const int64_t> start,
                                std::span<const int32_t> scopes) {
  std::vector<int32_t> parent(static_cast<size_t>(variables));
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](int32_t x) {
    while (parent[x] != x) x = parent[x] = parent[parent[x]];
    return x;
  };
  for (size_t t = 0; t + 1 < start.size(); ++t)
    for (int64_t i = start[t] + 1; i < start[t + 1]; ++i) {
      const int32_t a = root(scopes[i - 1]), b = root(scopes[i]);
      parent[std::max(a, b)] = std::min(a, b);
    }
  for (int32_t x = 0; x < variables; ++x) parent[x] = root(x);
  return parent;
}

// Empty if it would take more than the budget.
Graph primal_graph(int32_t variables, std::span<const int64_t> start,
                   std::span<const int32_t> scopes, int64_t budget) {
  for (size_t t = 0; t + 1 < start.size() && budget >= 0; ++t)
    budget -= 8 * (start[t + 1] - start[t]) * (start[t + 1] - start[t] - 1);
  Graph graph(budget < 0 ? 0 : static_cast<size_t>(variables));
  for (size_t t = 0; t + 1 < start.size() && budget >= 0; ++t)
    for (int64_t i = start[t]; i < start[t + 1]; ++i)
      for (int64_t j = start[t]; j < start[t + 1]; ++j)
        if (scopes[i] != scopes[j]) graph[scopes[i]].push_back(scopes[j]);
  for (auto& neighbours : graph) {
    std::ranges::sort(neighbours);
    neighbours.erase(std::unique(neighbours.begin(), neighbours.end()), neighbours.end());
  }
  return graph;
}

// Eliminating in breadth-first order only ever joins variables that wait in the queue. On grids
// and bands, where least degree does badly, this is close to the treewidth.
int64_t breadth_first_width(const Graph& graph) {
  std::vector<int> visits(graph.size());
  std::vector<int32_t> order;
  const auto sweep = [&](int32_t root) {
    const int visit = ++visits[root];
    order.assign(1, root);
    size_t width = 0;
    for (size_t done = 0; done < order.size();) {
      for (const int32_t y : graph[order[done++]])
        if (std::exchange(visits[y], visit) != visit) order.push_back(y);
      width = std::max(width, order.size() - done);
    }
    return static_cast<int64_t>(width);
  };
  int64_t width = 0;
  for (int32_t x = 0; x < std::ssize(graph); ++x) {
    if (visits[x]) continue;
    const int64_t from_anywhere = sweep(x);
    width = std::max(width, std::min(from_anywhere, sweep(order.back())));
  }
  return width;
}

}  // namespace

Structure structure(int32_t variables, std::span<const int64_t> scope_start,
                    std::span<const int32_t> scopes, int64_t budget) {
  const std::vector<int32_t> component = components(variables, scope_start, scopes);
  std::vector<int64_t> left(component.size());  // by component: variables not yet eliminated
  Structure found;
  for (const int32_t c : component) found.components += left[c]++ == 0;

  Graph graph = primal_graph(variables, scope_start, scopes, budget);
  const int64_t swept = graph.empty() ? variables : breadth_first_width(graph);
  std::vector<bool> gone(graph.size());
  using Entry = std::pair<int64_t, int32_t>;  // a degree that may be stale, and its variable
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  for (int32_t x = 0; x < std::ssize(graph); ++x) queue.emplace(std::ssize(graph[x]), x);
  std::vector<int32_t> merged;
  while (!queue.empty() && budget > 0) {
    const auto [degree, x] = queue.top();
    queue.pop();
    if (gone[x] || degree != std::ssize(graph[x])) continue;
    if (degree >= swept) return {found.components, swept};
    gone[x] = true;
    --left[component[x]];
    found.width = std::max(found.width, degree);
    const std::vector<int32_t> clique = std::exchange(graph[x], {});
    for (const int32_t y : clique) {
      merged.clear();
      std::ranges::set_union(graph[y], clique, std::back_inserter(merged));
      budget -= std::ssize(merged);
      std::erase_if(merged, [x = x, y](int32_t z) { return z == x || z == y; });
      graph[y] = merged;
      queue.emplace(std::ssize(merged), y);
    }
  }
  // What the budget did not reach goes into one bag for each component.
  for (const int64_t size : left) found.width = std::max(found.width, size - 1);
  return {found.components, std::min(found.width, swept)};
}

}  // namespace zerogap::formats
