#include "relax/regions.hpp"

#include <array>
#include <cmath>
#include <deque>
#include <limits>
#include <map>
#include <numeric>
#include <stdexcept>

namespace zerogap {
namespace {

constexpr double kInfinite = std::numeric_limits<double>::infinity();
constexpr double kNegligible = 20;  // temperatures above the least cost

// Looks at the clock once in many entries.
class Pace {
 public:
  explicit Pace(const Stop& stop) : stop_(stop) {}
  bool stops_before(Index work) {
    if ((done_ += work + 16) < (1 << 18)) return false;
    done_ = 0;
    return stop_.reached();
  }

 private:
  const Stop& stop_;
  Index done_ = 0;
};

// Gives e / stride % base for e = 0, 1, ..., without dividing.
struct Digit {
  Index stride, base, repeats = 0, value = 0;
  Index next() {
    const Index now = value;
    if (++repeats == stride) repeats = 0, value = value + 1 == base ? 0 : value + 1;
    return now;
  }
};

}  // namespace

Regions::Regions(const Layout& layout)
    : at_(layout), incident_start_(at_.value_start.size(), 0), alive_(at_.unary.size(), 1) {
  std::map<std::array<Index, 5>, Index> known;
  for (Index p = 0; p < std::ssize(at_.table_size); ++p) {
    const Index entries = at_.table_size[p];
    table_.resize(std::max(std::ssize(table_), entries));
    for (Index l = at_.link_start[p]; l < at_.link_start[p + 1]; ++l) {
      const Index values = size(at_.child[l]), width = at_.width[l];
      const auto [found, is_new] =
          known.try_emplace({entries, values, at_.outer[l], at_.inner[l], width}, maps_.size());
      Digit high{at_.outer[l], values / width}, low{at_.inner[l], width};
      for (Index e = 0; is_new && e < entries; ++e)
        maps_.push_back(static_cast<std::uint32_t>(high.next() * width + low.next()));
      map_start_.push_back(found->second);
      parent_.push_back(p);
      slot_start_.push_back(slot_start_.back() + values);
      ++incident_start_[at_.child[l] + 1];
    }
  }
  std::partial_sum(incident_start_.begin(), incident_start_.end(), incident_start_.begin());
  Indices next = incident_start_;
  incident_.resize(parent_.size());
  for (Index l = 0; l < std::ssize(parent_); ++l) incident_[next[at_.child[l]]++] = l;
  shifts_.resize(slots());
}

Indices Regions::slots_of(std::span<const Index> parents, std::span<const Index> entries) const {
  Indices slots;
  slots.reserve(2 * parents.size());
  for (std::size_t i = 0; i < parents.size(); ++i) {
    const Index p = parents[i], e = entries[i];
    if (p < 0 || p >= std::ssize(at_.table_size) || e < 0 || e >= at_.table_size[p])
      throw std::out_of_range("there is no such entry");
    for (Index l = at_.link_start[p]; l < at_.link_start[p + 1]; ++l)
      slots.push_back(slot_start_[l] + maps_[map_start_[l] + e]);
  }
  return slots;
}

// The parent's costs, less the shifts of all its links but one.
std::span<const double> Regions::shifted(Index parent, Index skipped_link) {
  const Index entries = at_.table_size[parent];
  const Cost* costs = at_.pool.data() + at_.table_start[parent];
  double* __restrict out = table_.data();
  for (Index e = 0; e < entries; ++e)
    out[e] = costs[e] < kInf ? static_cast<double>(costs[e]) : kInfinite;
  for (Index l = at_.link_start[parent]; l < at_.link_start[parent + 1]; ++l) {
    if (l == skipped_link) continue;
    const std::uint32_t* map = maps_.data() + map_start_[l];
    const double* shift = shifts_.data() + slot_start_[l];
    for (Index e = 0; e < entries; ++e) out[e] -= shift[map[e]];
  }
  return {out, static_cast<std::size_t>(entries)};
}

void Regions::load(std::span<const double> shifts) {
  for (Index l = 0; l < std::ssize(parent_); ++l) {
    const char* alive = alive_.data() + at_.value_start[at_.child[l]];
    for (Index s = slot_start_[l]; s < slot_start_[l + 1]; ++s)
      shifts_[s] = *alive++ ? shifts[s] : -kInfinite;
  }
}

Indices Regions::prune(const Stop& stop) {
  Indices removed;
  std::deque<Index> queue(at_.table_size.size());
  std::iota(queue.begin(), queue.end(), 0);
  std::vector<char> queued(queue.size(), 1), supported;
  const auto remove = [&](Index child, Index a, Index link) {
    alive_[at_.value_start[child] + a] = 0;
    removed.insert(removed.end(), {at_.value_start[child] + a, link});
    for (Index i = incident_start_[child]; i < incident_start_[child + 1]; ++i) {
      shifts_[slot_start_[incident_[i]] + a] = -kInfinite;
      if (!std::exchange(queued[parent_[incident_[i]]], 1)) queue.push_back(parent_[incident_[i]]);
    }
  };
  for (Index c = 0; c + 1 < std::ssize(at_.value_start); ++c)
    for (Index a = 0; a < size(c); ++a)
      if (at_.unary[at_.value_start[c] + a] >= kInf) remove(c, a, -1);
  for (Pace pace(stop); !queue.empty(); queue.pop_front()) {
    const Index p = queue.front();
    if (pace.stops_before(at_.table_size[p])) break;
    const auto table = shifted(p, -1);
    for (Index l = at_.link_start[p]; l < at_.link_start[p + 1]; ++l) {
      const Index c = at_.child[l];
      supported.assign(size(c), 0);
      for (Index e = 0; e < std::ssize(table); ++e)
        if (table[e] < kInfinite) supported[maps_[map_start_[l] + e]] = 1;
      for (Index a = 0; a < size(c); ++a)
        if (!supported[a] && alive_[at_.value_start[c] + a]) remove(c, a, l);
    }
    queued[p] = 0;  // its own removals cost it no finite entry
  }
  return removed;
}

// Sets the link's shifts to its parent's soft minimum at each value.
void Regions::receive(Index link, double temperature) {
  const auto table = shifted(parent_[link], link);
  const std::uint32_t* map = maps_.data() + map_start_[link];
  const Index values = size(at_.child[link]);
  double* __restrict least = shifts_.data() + slot_start_[link];
  std::fill_n(least, values, kInfinite);
  for (std::size_t e = 0; e < table.size(); ++e)
    least[map[e]] = table[e] < least[map[e]] ? table[e] : least[map[e]];
  if (temperature <= 0) return;
  sums_.assign(values, 0);
  const double coldness = 1 / temperature;
  for (std::size_t e = 0; e < table.size(); ++e) {
    const double excess = (table[e] - least[map[e]]) * coldness;
    if (excess < kNegligible) sums_[map[e]] += excess > 0 ? std::exp(-excess) : 1;
  }
  for (Index a = 0; a < values; ++a)
    if (sums_[a] > 1) least[a] -= temperature * std::log(sums_[a]);
}

void Regions::balance(std::span<double> shifts, double temperature, int sweeps, const Stop& stop) {
  load(shifts);
  const Index children = std::ssize(at_.value_start) - 1;
  std::vector<double> pooled;
  Pace pace(stop);
  for (Index step = 0; step < sweeps * children; ++step) {
    const Index c = step / children % 2 ? children - 1 - step % children : step % children;
    const Index first = at_.value_start[c], values = size(c);
    const std::span<const Index> links(incident_.data() + incident_start_[c],
                                       incident_.data() + incident_start_[c + 1]);
    pooled.resize(values);
    for (Index a = 0; a < values; ++a)
      pooled[a] = alive_[first + a] ? static_cast<double>(at_.unary[first + a]) : kInfinite;
    for (Index l : links) {
      if (pace.stops_before(at_.table_size[parent_[l]])) return;
      receive(l, temperature);
      for (Index a = 0; a < values; ++a) pooled[a] += shifts_[slot_start_[l] + a];
    }
    const double least = std::ranges::min(pooled), share = 1.0 / (links.size() + 1);
    for (Index l : links)
      for (Index a = 0, s = slot_start_[l]; a < values; ++a, ++s)
        shifts_[s] = alive_[first + a] ? shifts_[s] - (pooled[a] - least) * share : -kInfinite;
  }
  for (std::size_t s = 0; s < shifts.size(); ++s)
    shifts[s] = std::isfinite(shifts_[s]) ? shifts_[s] : 0;
}

std::optional<Indices> Regions::cheap(std::span<const double> shifts, double tolerance,
                                      std::size_t most, const Stop& stop) {
  load(shifts);
  Indices found;
  Pace pace(stop);
  for (Index p = 0; p < std::ssize(at_.table_size); ++p) {
    if (pace.stops_before(at_.table_size[p]) || found.size() / 2 > most) return std::nullopt;
    const auto table = shifted(p, -1);
    double least = kInfinite, largest = 0;
    for (double cost : table) least = cost < least ? cost : least;
    const Index first = at_.link_start[p], last = at_.link_start[p + 1];
    for (Index s = slot_start_[first]; s < slot_start_[last]; ++s)
      largest = std::max(largest, std::abs(shifts[s]));
    // No operand or partial sum of an entry that matters exceeds `reach`. Each conversion and each
    // subtraction errs by at most 2^-52 of it, both in that entry and in the least one.
    const double links = static_cast<double>(last - first);
    const double reach = std::abs(least) + tolerance + 2 * links * largest;
    const double ceiling = least + tolerance + (links + 1) * 0x1p-50 * reach;
    for (Index e = 0; e < std::ssize(table); ++e)
      if (table[e] <= ceiling && table[e] < kInfinite) found.insert(found.end(), {p, e});
  }
  return found;
}

Problem narrowed(const Problem& p, const bool* keep) {
  Builder builder;
  std::vector<std::vector<int>> kept(p.variables());
  for (int x = 0; x < p.variables(); ++x) {
    for (int a = 0; a < p.domain[x]; ++a)
      if (keep[p.value_start[x] + a]) kept[x].push_back(a);
    const auto unary = builder.costs(builder.add_variable(x, static_cast<int>(kept[x].size())));
    std::ranges::transform(kept[x], unary.begin(), [&](int a) { return p.costs(x)[a]; });
  }
  std::map<std::size_t, Builder::Stored> whole;  // tables that lose nothing stay shared
  std::vector<Cost> entries, longer;
  for (int f = 0; f < p.factors(); ++f) {
    const bool is_whole =
        std::ranges::all_of(p.scope(f), [&](int x) { return std::ssize(kept[x]) == p.domain[x]; });
    if (is_whole && whole.contains(p.table_start[f])) {
      builder.add_factor(p.scope(f), whole[p.table_start[f]]);
      continue;
    }
    entries.assign(1, 0);
    for (int x : p.scope(f)) {
      longer.clear();
      for (Cost entry : entries)
        for (int a : kept[x]) longer.push_back(entry * p.domain[x] + a);
      entries.swap(longer);
    }
    const auto table = builder.blank(entries.size());
    const auto source = p.table(f);
    std::ranges::transform(entries, table.begin(), [&](Cost entry) { return source[entry]; });
    const Builder::Stored stored = builder.store(table);
    if (is_whole) whole[p.table_start[f]] = stored;
    builder.add_factor(p.scope(f), stored);
  }
  return std::move(builder).finish(false);
}

}  // namespace zerogap
