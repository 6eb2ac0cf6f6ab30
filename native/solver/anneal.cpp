#include "solver/anneal.hpp"

#include <cmath>

#include "solver/random.hpp"

namespace zerogap {
namespace {

// An assignment, with what each variable's functions would cost at each of its values.
class Walker {
 public:
  Walker(const Problem& p, Assignment start)
      : values(std::move(start)), p_(p), penalty_(2 * p.largest + 1), field_(p.unary.size()) {
    std::ranges::transform(p.unary, field_.begin(), [&](Cost cost) { return real(cost); });
    for (int f = 0; f < p.factors(); ++f) spread(f, -1, 1);
  }

  std::span<const double> field(int x) const {
    return {field_.data() + p_.value_start[x], static_cast<std::size_t>(p_.domain[x])};
  }

  void move(int x, int to) {
    const int from = values[x];
    energy += field(x)[to] - field(x)[from];
    for (int arc : p_.arcs(x)) {
      const int f = p_.arc_factor[arc], first = p_.arc_start[f];
      if (p_.arity(f) > 2) {
        values[x] = from, spread(f, x, -1);
        values[x] = to, spread(f, x, 1);
        continue;
      }
      const int y = p_.arc_variable[2 * first + 1 - arc];
      const std::size_t own = arc == first ? p_.domain[y] : 1,
                        other = arc == first ? 1 : p_.domain[x];
      const Cost* table = p_.pool.data() + p_.table_start[f];
      double* field = field_.data() + p_.value_start[y];
      for (int b = 0; b < p_.domain[y]; ++b)
        field[b] += real(table[to * own + b * other]) - real(table[from * own + b * other]);
      work += 4 + p_.domain[y];
    }
    values[x] = to;
  }

  Assignment values;
  double energy = 0;  // relative to the start
  std::uint64_t work = 0;

 private:
  double real(Cost cost) const { return static_cast<double>(std::min(cost, penalty_)); }

  // Adds the factor, times `sign`, to the fields of its variables other than `skipped`.
  void spread(int f, int skipped, double sign) {
    const auto scope = p_.scope(f);
    std::size_t entry = 0, stride = 1;
    for (int x : scope) entry = entry * p_.domain[x] + values[x];
    for (auto y = scope.rbegin(); y != scope.rend(); stride *= p_.domain[*y++]) {
      if (*y == skipped) continue;
      const Cost* slice = p_.pool.data() + p_.table_start[f] + entry - values[*y] * stride;
      double* field = field_.data() + p_.value_start[*y];
      for (int b = 0; b < p_.domain[*y]; ++b) field[b] += sign * real(slice[b * stride]);
      work += 4 + p_.domain[*y];
    }
  }

  const Problem& p_;
  Cost penalty_;
  std::vector<double> field_;
};

void descend(const Problem& p, Walker& walker, const Stop& stop) {
  constexpr int kMostSweeps = 30;
  bool moved = true;
  for (int sweep = 0; moved && sweep < kMostSweeps && !stop.reached(); ++sweep) {
    moved = false;
    for (int x = 0; x < p.variables(); ++x) {
      const auto field = walker.field(x);
      const auto best = std::ranges::min_element(field);
      if (*best >= field[walker.values[x]]) continue;
      walker.move(x, static_cast<int>(best - field.begin()));
      moved = true;
    }
  }
}

// The mean rise in cost when a variable takes its next best value.
double typical_step(const Problem& p, const Walker& walker) {
  double sum = 0;
  for (int x = 0; x < p.variables(); ++x) {
    const double now = walker.field(x)[walker.values[x]];
    double rise = 0;
    for (double cost : walker.field(x))
      if (cost > now && (rise == 0 || cost - now < rise)) rise = cost - now;
    sum += rise;
  }
  return sum / std::max(1, p.variables());
}

}  // namespace

Assignment anneal(const Problem& p, Assignment values, double hot, double cold,
                  std::uint64_t budget, std::uint64_t seed, const Stop& stop) {
  Walker walker(p, std::move(values));
  descend(p, walker, stop);
  Assignment best = walker.values;
  double least = walker.energy;
  const double unit = typical_step(p, walker);
  Random random(seed);
  std::vector<double> odds;
  while (walker.work < budget && unit > 0 && !stop.reached()) {
    const double done = static_cast<double>(walker.work) / static_cast<double>(budget);
    const double temperature = unit * hot * std::pow(cold / hot, done);
    for (int x = 0; x < p.variables(); ++x) {
      const auto field = walker.field(x);
      const double lowest = std::ranges::min(field);
      double sum = 0;
      odds.clear();
      for (double cost : field) {
        const auto rise = static_cast<float>((cost - lowest) / temperature);
        odds.push_back(sum += rise == 0 ? 1 : rise < 12 ? std::exp(-rise) : 0);
      }
      const auto to =
          std::upper_bound(odds.begin(), odds.end() - 1, sum * random.unit()) - odds.begin();
      if (to != walker.values[x]) walker.move(x, static_cast<int>(to));
      walker.work += 12 + 2 * field.size();
    }
    if (walker.energy < least) least = walker.energy, best = walker.values;
  }
  descend(p, walker, stop);
  return walker.energy <= least ? walker.values : best;
}

}  // namespace zerogap
