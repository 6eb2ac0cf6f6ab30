#include "solver/cliques.hpp"

#include <map>
#include <numeric>
#include <set>

namespace zerogap {
namespace {

constexpr std::size_t kMostValues = 1 << 14;  // the conflicts take this many bits, squared
constexpr std::size_t kMostMembers = 128;

class Conflicts {
 public:
  explicit Conflicts(const Problem& p)
      : owner(p.unary.size()), words_((owner.size() + 63) / 64), bits_(owner.size() * words_) {
    for (int x = 0; x < p.variables(); ++x)
      for (auto u = p.value_start[x]; u < p.value_start[x + 1]; ++u) {
        owner[u] = x;
        for (auto v = p.value_start[x]; v < u; ++v) add(u, v);
      }
    for (int f = 0; f < p.factors() && p.arity(f) == 2; ++f) {
      const int x = p.scope(f)[0], y = p.scope(f)[1];
      const auto table = p.table(f);
      for (std::size_t i = 0; i < table.size(); ++i)
        if (table[i] >= kInf)
          add(p.value_start[x] + i / p.domain[y], p.value_start[y] + i % p.domain[y]);
    }
  }

  bool between(std::size_t u, std::size_t v) const {
    return bits_[u * words_ + v / 64] >> v % 64 & 1;
  }

  std::vector<int> owner;  // by value

 private:
  void add(std::size_t u, std::size_t v) {
    bits_[u * words_ + v / 64] |= std::uint64_t{1} << v % 64;
    bits_[v * words_ + u / 64] |= std::uint64_t{1} << u % 64;
  }

  std::size_t words_;
  std::vector<std::uint64_t> bits_;
};

void add_clique(const Problem& p, const Clique& clique, int id, Builder& builder, Log& log) {
  std::map<int, std::vector<int>> members;  // values by variable
  for (int v : clique) {
    const auto x =
        std::ranges::upper_bound(p.value_start, std::size_t(v)) - p.value_start.begin() - 1;
    members[static_cast<int>(x)].push_back(static_cast<int>(v - p.value_start[x]));
  }
  const int size = static_cast<int>(members.size()) + 1, z = builder.add_variable(id, size);
  log.begin(Step::clique, {id});
  int own = 0;
  for (const auto& [x, values] : members) {
    for (int a : values) log.add(p.id[x]), log.add(a);
    std::vector<Cost> table;
    for (int a = 0; a < p.domain[x]; ++a)
      for (int i = 0; i < size; ++i)
        table.push_back(std::ranges::binary_search(values, a) == (i == own) ? 0 : kInf);
    builder.add(std::vector{x, z}, table);
    ++own;
  }
}

}  // namespace

std::vector<Clique> violated_cliques(const Problem& p, std::span<const double> shares,
                                     const Stop& stop) {
  if (!p.hard || p.unary.size() > kMostValues) return {};
  const Conflicts conflicts(p);
  std::vector<int> by_share(p.unary.size()), rivals, candidates;
  std::iota(by_share.begin(), by_share.end(), 0);
  std::ranges::stable_sort(by_share, {}, [&](int v) { return -shares[v]; });

  // From each value, grow a clique greedily, starting with each of its few heaviest rivals.
  constexpr int kStarts = 12;
  std::set<Clique> found;
  for (int seed : by_share) {
    if (shares[seed] < 0.01 || stop.reached()) break;
    rivals.clear();
    std::ranges::copy_if(by_share, std::back_inserter(rivals),
                         [&](int v) { return conflicts.between(seed, v); });
    std::pair<double, Clique> best{1.001, {}};
    int starts = 0;
    for (int first : rivals) {
      if (conflicts.owner[first] == conflicts.owner[seed]) continue;
      if (++starts > kStarts || shares[first] < 0.01) break;
      Clique clique;
      double sum = 0;
      candidates = rivals;
      for (int v = seed; clique.size() < kMostMembers; v = v == seed ? first : candidates[0]) {
        clique.push_back(v), sum += shares[v];
        std::erase_if(candidates, [&](int u) { return !conflicts.between(v, u); });
        if (candidates.empty()) break;
      }
      if (sum > best.first) best = {sum, std::move(clique)};
    }
    std::ranges::sort(best.second);
    if (!best.second.empty()) found.insert(std::move(best.second));
  }
  return {found.begin(), found.end()};
}

Problem with_cliques(const Problem& p, const std::vector<Clique>& cliques, Log& log) {
  Builder builder;
  for (int x = 0; x < p.variables(); ++x)
    std::ranges::copy(p.costs(x),
                      builder.costs(builder.add_variable(p.id[x], p.domain[x])).begin());
  for (int f = 0; f < p.factors(); ++f) builder.add(p.scope(f), p.table(f));
  int id = p.id.back();
  for (const Clique& clique : cliques) add_clique(p, clique, ++id, builder, log);
  return std::move(builder).finish();
}

}  // namespace zerogap
