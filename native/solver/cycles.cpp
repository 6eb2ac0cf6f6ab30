// Finding frustrated cycles in an approximate solution of the LP.
//
// A question asks whether a variable takes one value. Around a cycle of questions, answers differ
// an even number of times. So if an odd set of edges is chosen, the chances of agreeing on those
// and of differing on the others sum to at least 1. A violation is a short path between a
// question's two copies, in a graph where chosen edges cross from one copy to the other.
#include <array>
#include <queue>

#include "solver/clusters.hpp"

namespace zerogap {

class CycleFinder {
 public:
  CycleFinder(Clusters& clusters, std::size_t largest_triple) : c_(clusters), p_(*c_.problem_) {
    ask_questions();
    for (const auto& region : c_.regions_)
      if (region.scope.size() == 2 && region.size * 2 <= largest_triple) join(region);
    distance_.assign(2 * edges_.size(), kFar);
    previous_.resize(distance_.size());
  }

  int questions() const { return static_cast<int>(edges_.size()); }

  // The variables of the most violated cycle found near a question, and its length; or none.
  std::pair<double, std::vector<int>> shortest_cycle(int question) {
    using Item = std::pair<float, int>;
    std::priority_queue<Item, std::vector<Item>, std::greater<>> heap;
    std::vector<int> seen{2 * question};
    distance_[2 * question] = 0, previous_[2 * question] = -1;
    heap.emplace(0.0f, 2 * question);
    float best = kViolated;
    int meeting = -1;
    for (int budget = kMostEdgesRead; !heap.empty() && budget > 0 && 2 * heap.top().first < best;) {
      const auto [length, node] = heap.top();
      heap.pop();
      if (length > distance_[node]) continue;
      budget -= static_cast<int>(edges_[node / 2].size());
      c_.work += 10 + 2 * edges_[node / 2].size();
      for (const auto& [to, differ] : edges_[node / 2]) {
        const int next = 2 * to + ((node & 1) ^ (differ > 0.5f));
        const float reached = length + std::min(differ, 1 - differ) + kHop;
        if (reached >= distance_[next]) continue;
        if (distance_[next] == kFar) seen.push_back(next);
        distance_[next] = reached, previous_[next] = node;
        heap.emplace(reached, next);
        // By symmetry, paths to both copies of a question make one between the start's copies.
        if (reached + distance_[next ^ 1] < best)
          best = reached + distance_[next ^ 1], meeting = next;
      }
    }
    std::vector<int> cycle;
    if (meeting >= 0) cycle = trace(meeting);
    for (int node : seen) distance_[node] = kFar;
    return {best, cycle};
  }

 private:
  static constexpr float kFar = 9, kViolated = 0.95f, kHop = 0.02f;
  static constexpr int kMostEdgesRead = 1500, kQuestionsPerVariable = 3;

  struct Question {
    int variable, value;
  };

  void ask_questions() {
    const std::vector<double> shares = c_.marginals();
    std::vector<int> values;
    for (int x = 0; x < p_.variables(); ++x) {
      first_.push_back(static_cast<int>(asked_.size()));
      const double* share = shares.data() + p_.value_start[x];
      values.clear();
      for (int a = 0; a < p_.domain[x]; ++a)
        if (share[a] > 0.02) values.push_back(a);
      std::ranges::stable_sort(values, {}, [&](int a) { return -share[a]; });
      // With two values, the second question would only repeat the first.
      values.resize(values.size() <= 2 ? values.size() / 2 : kQuestionsPerVariable);
      for (int a : values) asked_.push_back({x, a});
    }
    first_.push_back(static_cast<int>(asked_.size()));
    edges_.resize(asked_.size());
  }

  void join(const Clusters::Region& pair) {
    const int x = pair.scope[0], y = pair.scope[1], width = p_.domain[y];
    if (first_[x] == first_[x + 1] || first_[y] == first_[y + 1]) return;
    const double* weight = c_.weights_.data() + pair.start;
    double total = 0;
    for (std::size_t i = 0; i < pair.size; ++i) total += weight[i];
    for (int u = first_[x]; u < first_[x + 1]; ++u)
      for (int v = first_[y]; v < first_[y + 1]; ++v) {
        const int a = asked_[u].value, b = asked_[v].value;
        double sum = -2 * weight[a * width + b];
        for (int other = 0; other < width; ++other) sum += weight[a * width + other];
        for (int other = 0; other < p_.domain[x]; ++other) sum += weight[other * width + b];
        const auto differ = static_cast<float>(std::clamp(sum / total, 0.0, 1.0));
        if (std::min(differ, 1 - differ) > 0.4f) continue;
        edges_[u].emplace_back(v, differ), edges_[v].emplace_back(u, differ);
      }
  }

  std::vector<int> trace(int meeting) const {
    std::vector<int> out, back, cycle;
    for (int node = meeting; node >= 0; node = previous_[node]) out.push_back(node);
    for (int node = previous_[meeting ^ 1]; node >= 0; node = previous_[node]) back.push_back(node);
    while (out.size() > 1 && back.size() > 1 && out.end()[-2] == back.end()[-2])
      out.pop_back(), back.pop_back();
    if (!back.empty()) back.pop_back();
    out.insert(out.end(), back.rbegin(), back.rend());
    for (int node : out) cycle.push_back(asked_[node / 2].variable);
    return cycle;
  }

  Clusters& c_;
  const Problem& p_;
  std::vector<Question> asked_;
  std::vector<int> first_, previous_;
  std::vector<std::vector<std::pair<int, float>>> edges_;  // with the chance that answers differ
  std::vector<float> distance_;
};

int Clusters::add_cycles(std::size_t largest_triple, std::size_t most_entries, const Stop& stop) {
  const Problem& p = *problem_;
  constexpr int kMostPairedArity = 4;
  if (!std::exchange(has_all_pairs_, true)) {
    for (int f = 0; f < p.factors(); ++f)
      if (p.arity(f) <= kMostPairedArity) link_pairs(p.variables() + f, true);
    if (before_.size() != messages_.size()) run(temperature_, 3, stop);
  }
  CycleFinder finder(*this, largest_triple);
  std::vector<std::pair<double, std::vector<int>>> cycles;
  for (int question = 0; question < finder.questions() && !stop.reached(); ++question)
    if (auto found = finder.shortest_cycle(question); found.second.size() > 2)
      cycles.push_back(std::move(found));
  std::ranges::sort(cycles);
  int added = 0;
  for (auto& [length, cycle] : cycles) {
    // A fan from the variable of fewest values gives the smallest triples, and the same ones
    // wherever the cycle was entered.
    std::ranges::rotate(cycle, std::ranges::min_element(
                                   cycle, {}, [&](int x) { return std::pair(p.domain[x], x); }));
    std::size_t largest = 0;
    for (std::size_t i = 2; i < cycle.size(); ++i)
      largest = std::max(largest, p.size(std::array{cycle[0], cycle[i - 1], cycle[i]}));
    if (largest > largest_triple || entries() + largest * (cycle.size() - 2) > most_entries)
      continue;
    for (std::size_t i = 2; i < cycle.size(); ++i)
      added += add_triple(cycle[0], cycle[i - 1], cycle[i]);
  }
  return added;
}

}  // namespace zerogap
