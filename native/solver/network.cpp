// Turning a model's terms into a Problem, so that terms which shared a table still do.
#include <limits>
#include <map>
#include <tuple>

#include "solver/problem.hpp"

namespace zerogap {
namespace {

Cost weighted(Cost cost, Cost weight) {
  return cost == std::numeric_limits<Cost>::max() ? kInf : cost * weight;
}

// Reads a table on its scope's distinct variables in increasing order, which takes the diagonal
// where a variable repeats. `place` maps each position of the written scope to one of `sorted`.
void reorder(const std::vector<int>& domain, std::span<const int> sorted,
             const std::vector<int>& place, const Cost* source, Cost weight, std::span<Cost> out) {
  if (std::ranges::is_sorted(place) && place.size() == sorted.size()) {
    for (std::size_t i = 0; i < out.size(); ++i) out[i] = weighted(source[i], weight);
    return;
  }
  std::vector<std::size_t> stride(sorted.size(), 0);
  std::size_t step = 1;
  for (auto at = place.rbegin(); at != place.rend(); ++at) {
    stride[*at] += step;
    step *= domain[sorted[*at]];
  }
  std::vector<int> values;
  const int width = domain[sorted.back()];
  for_each_tuple(domain, sorted.first(sorted.size() - 1), values,
                 [&](std::size_t row, const int* v) {
                   std::size_t from = 0;
                   for (std::size_t i = 0; i + 1 < sorted.size(); ++i) from += stride[i] * v[i];
                   for (int a = 0; a < width; ++a)
                     out[row * width + a] = weighted(source[from + a * stride.back()], weight);
                 });
}

}  // namespace

Problem from_network(const NetworkView& network, bool merge_scopes) {
  const std::vector<int> domain(network.domains.begin(), network.domains.end());
  Builder builder;
  builder.reserve(network.costs.size());
  for (int x = 0; x < static_cast<int>(domain.size()); ++x) builder.add_variable(x, domain[x]);

  // By function: the tables made from it, under their weight and the order of their scope.
  using Key = std::pair<Cost, std::vector<int>>;
  std::vector<std::map<Key, Builder::Stored>> made(network.cost_start.size());
  Key key;
  std::vector<int> sorted;
  std::vector<Cost> small;
  for (std::size_t t = 0; t < network.function.size(); ++t) {
    const auto scope = network.scopes.subspan(network.scope_start[t],
                                              network.scope_start[t + 1] - network.scope_start[t]);
    const Cost* source = network.costs.data() + network.cost_start[network.function[t]];
    sorted.assign(scope.begin(), scope.end());
    std::ranges::sort(sorted);
    sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
    auto& [weight, place] = key;
    weight = network.weight[t];
    place.clear();
    for (int x : scope)
      place.push_back(static_cast<int>(std::ranges::lower_bound(sorted, x) - sorted.begin()));
    std::size_t size = 1;
    for (int x : sorted) size *= domain[x];
    if (sorted.size() < 2) {
      small.resize(size);
      reorder(domain, sorted, place, source, weight, small);
      builder.add(sorted, small);
      continue;
    }
    const auto [found, is_new] = made[network.function[t]].try_emplace(key);
    if (is_new) {
      const auto table = builder.blank(size);
      reorder(domain, sorted, place, source, weight, table);
      found->second = builder.store(table);
    }
    builder.add_factor(sorted, found->second);
  }
  return std::move(builder).finish(merge_scopes);
}

}  // namespace zerogap
