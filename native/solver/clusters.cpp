#include "solver/clusters.hpp"

#include <cmath>
#include <limits>

#include "solver/table.hpp"

namespace zerogap {
namespace {

constexpr int kSweepsPerRound = 2;
constexpr double kInfinite = std::numeric_limits<double>::infinity();
// Added to every marginal, so that tuples of no weight stop drawing cost.
constexpr double kFloor = 1e-30;

}  // namespace

Clusters::Clusters(std::shared_ptr<const Problem> problem) : problem_(std::move(problem)) {
  const Problem& p = *problem_;
  for (int x = 0; x < p.variables(); ++x) add_region({x}, p.costs(x).data());
  for (int f = 0; f < p.factors(); ++f) {
    const auto scope = p.scope(f);
    add_region({scope.begin(), scope.end()}, p.table(f).data());
    for (std::size_t i = 0; i < scope.size(); ++i)
      for (std::size_t j = 0; j < i; ++j) ++pair_uses_[{scope[j], scope[i]}];
  }
  for (int f = 0; f < p.factors(); ++f) link_pairs(p.variables() + f, false);
}

int Clusters::add_region(std::vector<int> scope, const Cost* costs) {
  const int region = static_cast<int>(regions_.size());
  const std::size_t size = problem_->size(scope);
  if (scope.size() > 1) by_scope_.emplace(scope, region);
  regions_.push_back({std::move(scope), costs, weights_.size(), size, {}, {}});
  weights_.resize(weights_.size() + size, 1);
  return region;
}

int Clusters::pair_region(int x, int y) {
  if (const auto at = by_scope_.find({x, y}); at != by_scope_.end()) return at->second;
  const int region = add_region({x, y}, nullptr);
  link(region, x), link(region, y);
  return region;
}

void Clusters::link(int parent, int child) {
  const std::vector<int>& domain = problem_->domain;
  for (int l : regions_[parent].to_children)
    if (links_[l].child == child) return;
  std::vector<int> layout, values;
  for (int x : regions_[parent].scope) {
    layout.push_back(domain[x]);
    layout.push_back(static_cast<int>(stride_of(domain, regions_[child].scope, x)));
  }
  const auto [at, is_new] = map_by_layout_.try_emplace(layout, maps_.size());
  if (is_new)
    for_each_tuple(domain, regions_[parent].scope, values, [&](std::size_t, const int* v) {
      std::uint32_t entry = 0;
      for (std::size_t i = 0; i < values.size(); ++i) entry += v[i] * layout[2 * i + 1];
      maps_.push_back(entry);
    });
  regions_[parent].to_children.push_back(static_cast<int>(links_.size()));
  regions_[child].from_parents.push_back(static_cast<int>(links_.size()));
  links_.push_back({parent, child, messages_.size(), at->second});
  messages_.resize(messages_.size() + regions_[child].size, 0);
  linked_entries_ += regions_[parent].size + 2 * regions_[child].size + 6;
}

// Links a factor to the pairs that it shares with another, or to all, and to its other variables.
void Clusters::link_pairs(int region, bool all) {
  const std::vector<int> scope = regions_[region].scope;
  std::vector<char> covered(scope.size(), 0);
  for (std::size_t i = 0; i < scope.size() && scope.size() > 2; ++i)
    for (std::size_t j = 0; j < i; ++j)
      if (all || pair_uses_[{scope[j], scope[i]}] > 1) {
        link(region, pair_region(scope[j], scope[i]));
        covered[i] = covered[j] = 1;
      }
  for (std::size_t i = 0; i < scope.size(); ++i)
    if (!covered[i]) link(region, scope[i]);
}

bool Clusters::add_triple(int x, int y, int z) {
  std::vector<int> scope{x, y, z};
  std::ranges::sort(scope);
  if (scope[0] == scope[1] || scope[1] == scope[2] || by_scope_.contains(scope)) return false;
  link_pairs(add_region(scope, nullptr), true);
  return true;
}

// Sets the weights from the messages. Returns the bound, and sets the soft one.
double Clusters::weigh(double temperature) {
  double bound = 0, entropy = 0;
  for (const Region& region : regions_) {
    double* cost = weights_.data() + region.start;
    for (std::size_t i = 0; i < region.size; ++i)
      cost[i] = !region.costs            ? 0
                : region.costs[i] < kInf ? static_cast<double>(region.costs[i])
                                         : kInfinite;
    for (int l : region.from_parents)
      for (std::size_t i = 0; i < region.size; ++i) cost[i] += messages_[links_[l].message + i];
    for (int l : region.to_children) {
      const double* message = messages_.data() + links_[l].message;
      const std::uint32_t* map = maps_.data() + links_[l].map;
      for (std::size_t i = 0; i < region.size; ++i) cost[i] -= message[map[i]];
    }
    const double least = *std::min_element(cost, cost + region.size), heat = 1 / temperature;
    double sum = 0;
    for (std::size_t i = 0; i < region.size; ++i) {
      const double rise = (cost[i] - least) * heat;
      sum += cost[i] = rise < 150 ? std::exp(-rise) : 0;
    }
    bound += least, entropy += std::log(sum);
  }
  soft_ = bound - temperature * entropy;
  return bound;
}

// Makes a region and all its parents agree on its marginal: their geometric mean.
void Clusters::balance(const Region& region) {
  const std::size_t size = region.size, parents = region.from_parents.size();
  sums_.assign((parents + 1) * size, 0);
  double* own = weights_.data() + region.start;
  double* mean = sums_.data() + parents * size;
  std::copy_n(own, size, mean);
  for (std::size_t k = 0; k <= parents; ++k) {
    double* sum = sums_.data() + k * size;
    if (k < parents) {
      const Link& link = links_[region.from_parents[k]];
      const Region& parent = regions_[link.parent];
      const double* weight = weights_.data() + parent.start;
      const std::uint32_t* map = maps_.data() + link.map;
      for (std::size_t i = 0; i < parent.size; ++i) sum[map[i]] += weight[i];
    }
    double total = 1e-200;
    for (std::size_t i = 0; i < size; ++i) total += sum[i];
    const double scale = 1 / total;
    for (std::size_t i = 0; i < size; ++i) sum[i] = sum[i] * scale + kFloor;
    if (k == parents)
      for (std::size_t i = 0; i < size; ++i) own[i] *= scale;
  }
  const double root = 1.0 / static_cast<double>(parents + 1);
  for (std::size_t i = 0; i < size; ++i) {
    double product = mean[i], partial = 1;
    for (std::size_t k = 0; k < parents; ++k)
      if ((product *= sums_[k * size + i]) < 1e-250)
        partial *= std::pow(product, root), product = 1;
    const double target = partial * (parents == 1 ? std::sqrt(product) : std::pow(product, root));
    own[i] *= target / mean[i];
    mean[i] = target;
  }
  for (std::size_t k = 0; k < parents; ++k) {
    const Link& link = links_[region.from_parents[k]];
    const Region& parent = regions_[link.parent];
    double* ratio = sums_.data() + k * size;
    for (std::size_t i = 0; i < size; ++i)
      ratios_[link.message + i] *= ratio[i] = mean[i] / ratio[i];
    double* weight = weights_.data() + parent.start;
    const std::uint32_t* map = maps_.data() + link.map;
    for (std::size_t i = 0; i < parent.size; ++i) weight[i] *= ratio[map[i]];
  }
}

double Clusters::run(double temperature, int rounds, const Stop& stop) {
  if (temperature != temperature_ || before_.size() != messages_.size()) streak_ = 0;
  temperature_ = temperature;
  before_.resize(messages_.size(), 0);
  for (int round = 0; round < rounds && !stop.reached(); ++round) {
    // Nesterov's momentum, which starts again whenever the soft bound falls.
    const double share = std::min(0.97, streak_ / (streak_ + 3.0)), last = soft_;
    for (std::size_t i = 0; i < messages_.size(); ++i) {
      const double change = messages_[i] - before_[i];
      before_[i] = messages_[i];
      messages_[i] += share * change;
    }
    weigh(temperature);
    streak_ = streak_ > 0 && soft_ < last ? 0 : streak_ + 1;
    ratios_.assign(messages_.size(), 1);
    for (int sweep = 0; sweep < kSweepsPerRound && !stop.reached(); ++sweep)
      for (std::size_t i = 0; i < regions_.size(); ++i)
        if (const Region& region = regions_[sweep % 2 ? i : regions_.size() - 1 - i];
            !region.from_parents.empty())
          balance(region);
    for (const Link& link : links_) {
      const std::span<const double> ratio(ratios_.data() + link.message, regions_[link.child].size);
      const double scale = 1 / std::ranges::max(ratio);
      for (std::size_t i = 0; i < ratio.size(); ++i)
        if (ratio[i] * scale < 1)
          messages_[link.message + i] += temperature * std::log(ratio[i] * scale);
    }
    work += 7 * linked_entries_ + 4 * weights_.size();
  }
  const double extrapolated = soft_, bound = weigh(temperature);
  reported_soft_ = std::exchange(soft_, extrapolated);
  return bound;
}

std::vector<double> Clusters::marginals() const {
  std::vector<double> shares(weights_.begin(), weights_.begin() + problem_->unary.size());
  for (int x = 0; x < problem_->variables(); ++x) {
    const std::span<double> own(shares.data() + regions_[x].start, regions_[x].size);
    double total = 0;
    for (double weight : own) total += weight;
    for (double& weight : own) weight /= total;
  }
  return shares;
}

double Clusters::reach() const {
  double sum = 0;
  for (const Link& link : links_) {
    const auto [low, high] = std::minmax_element(
        &messages_[link.message], &messages_[link.message] + regions_[link.child].size);
    sum += *high - *low;
  }
  return sum;
}

std::optional<Problem> Clusters::transferred(Cost factor, Log& log) const {
  const Problem& p = *problem_;
  const auto scale = static_cast<double>(factor);
  if (!((p.span + 2 * reach()) * scale + 2.0 * links_.size() < 0.99 * static_cast<double>(kRange)))
    return std::nullopt;
  std::vector<Cost> amounts(messages_.size());
  for (const Link& link : links_) {
    const Region &parent = regions_[link.parent], &child = regions_[link.child];
    log.begin(Step::transfer, {Cost(parent.scope.size()), Cost(child.scope.size())});
    for (int x : parent.scope) log.add(p.id[x]);
    for (int x : child.scope) log.add(p.id[x]);
    for (std::size_t i = link.message; i < link.message + child.size; ++i)
      log.add(amounts[i] = std::llround((messages_[i] - messages_[link.message]) * scale));
  }
  Builder builder;
  builder.reserve(weights_.size());
  for (int x = 0; x < p.variables(); ++x) builder.add_variable(p.id[x], p.domain[x]);
  std::vector<Cost> table;
  for (const Region& region : regions_) {
    table.assign(region.size, 0);
    for (int l : region.from_parents)
      for (std::size_t i = 0; i < region.size; ++i) table[i] += amounts[links_[l].message + i];
    for (int l : region.to_children)
      for (std::size_t i = 0; i < region.size; ++i)
        table[i] -= amounts[links_[l].message + maps_[links_[l].map + i]];
    for (std::size_t i = 0; i < region.size && region.costs; ++i)
      table[i] = region.costs[i] < kInf ? table[i] + region.costs[i] * factor : kInf;
    builder.add(region.scope, table);
  }
  return std::move(builder).finish();
}

}  // namespace zerogap
