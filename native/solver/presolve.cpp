#include "solver/presolve.hpp"

#include <numeric>
#include <unordered_set>

#include "solver/workspace.hpp"

namespace zerogap {
namespace {

// The least cost of each of `size` slices that lie `stride` apart.
void slice_minima(std::span<const Cost> costs, std::size_t stride, int size,
                  std::vector<Cost>& least) {
  least.assign(size, kInf);
  for (const Cost* at = costs.data(); at != costs.data() + costs.size();) {
    if (stride == 1) {
      for (int a = 0; a < size; ++a) least[a] = std::min(least[a], at[a]);
      at += size;
      continue;
    }
    for (int a = 0; a < size; ++a, at += stride)
      for (std::size_t i = 0; i < stride && least[a] > 0; ++i) least[a] = std::min(least[a], at[i]);
  }
}

class Presolver {
 public:
  Presolver(const Problem& p, const PresolveOptions& options, Log& log, const Stop& stop)
      : p_(p),
        options_(options),
        log_(log),
        w_(p, options.limit, log, stop),
        pending_(p.variables()) {}

  // Cheap rules run to their fixed point before a costly one is tried on the next variable.
  Presolved run(const Stop& stop) && {
    if (stop.reached()) return std::nullopt;
    std::deque<int> costly;
    for (unsigned turn = 1; w_.constant() < options_.limit; ++turn) {
      if (turn % 16 == 0 && stop.reached()) return std::nullopt;
      if (const int x = w_.next_changed(); x >= 0) {
        remove_dead_values(x);
        if (w_.constant() >= options_.limit) break;
        if (w_.domain()[x] == 1) w_.fix(x);
        if (!std::exchange(pending_[x], true)) costly.push_back(x);
        continue;
      }
      if (costly.empty()) break;
      // A batch between rounds of the cheap rules keeps dense graphs from being read n times.
      for (std::size_t batch = 1 + costly.size() / 2; batch > 0; --batch) {
        const int x = costly.front();
        costly.pop_front();
        pending_[x] = false;
        if (!w_.is_gone(x) && w_.constant() < options_.limit) reduce(x);
        if (batch % 16 == 0 && stop.reached()) return std::nullopt;
      }
    }
    if (w_.constant() >= options_.limit) w_.give_up();
    return std::move(w_).finish(stop);
  }

 private:
  void reduce(int x) {
    for (int f : std::vector<int>(w_.factors(x)))
      if (std::ranges::all_of(w_.table(f).costs, [](Cost cost) { return cost == 0; })) w_.drop(f);
    if (try_eliminate(x) || (options_.substitution && try_substitute(x))) return;
    if (options_.dominance) remove_dominated_values(x);
  }

  // What each value of x costs at least, in its own functions.
  const std::vector<Cost>& floors(int x) {
    floors_ = w_.unary(x);
    for (int f : w_.factors(x)) {
      const Table& table = w_.table(f);
      slice_minima(table.costs, stride_of(w_.domain(), table.scope, x), w_.domain()[x], least_);
      for (std::size_t a = 0; a < floors_.size(); ++a) floors_[a] = plus(floors_[a], least_[a]);
    }
    return floors_;
  }

  void remove_dead_values(int x) {
    keep_.clear();
    for (Cost floor : floors(x)) keep_.push_back(floor < options_.limit - w_.constant());
    const auto kept = std::ranges::count(keep_, 1);
    if (kept == w_.domain()[x]) return;
    log_.begin(Step::remove, {p_.id[x]});
    for (int a = 0; a < w_.domain()[x]; ++a)
      if (!keep_[a]) log_.add(a);
    kept ? w_.narrow(x, keep_) : w_.give_up();
  }

  // Whether putting b in place of a never raises the total (Goldstein's test).
  bool dominates(int x, int b, int a) {
    const std::vector<Cost>& unary = w_.unary(x);
    if (unary[b] >= kInf) return false;
    // Each factor saves at most the cost of a's best tuple, which bounds what is still to come.
    Cost saved = std::min(unary[a], kRange) - unary[b];
    Cost hope = floors_[a] < kInf ? floors_[a] - unary[a] : kRange;
    for (int f : w_.factors(x)) {
      const Table& table = w_.table(f);
      const std::size_t stride = stride_of(w_.domain(), table.scope, x);
      Cost least = kInf, floor = kInf;
      for (std::size_t at = 0; at < table.costs.size(); at += stride * w_.domain()[x])
        for (std::size_t i = at; i < at + stride; ++i) {
          const Cost before = table.costs[i + a * stride], after = table.costs[i + b * stride];
          if (before >= kInf) continue;
          if (after >= kInf) return false;
          least = std::min(least, before - after), floor = std::min(floor, before);
        }
      if (least == kInf) return false;  // a is dead, and goes as such
      saved += least, hope -= floor;
      if (saved + hope < 0) return false;
    }
    return saved >= 0;
  }

  void remove_dominated_values(int x) {
    constexpr int kRivals = 4;
    const int size = w_.domain()[x];
    std::vector<int> order(size);
    std::iota(order.begin(), order.end(), 0);
    floors(x);
    std::ranges::stable_sort(order, {}, [&](int a) { return floors_[a]; });
    std::vector<std::pair<int, int>> found;
    keep_.assign(size, 1);
    for (int i = size; i-- > 0;)
      for (int j = 0, a = order[i]; j < std::min(size, kRivals) && keep_[a]; ++j)
        if (const int b = order[j]; a != b && keep_[b] && dominates(x, b, a))
          keep_[a] = 0, found.emplace_back(a, b);
    if (found.empty()) return;
    log_.begin(Step::dominated, {p_.id[x]});
    for (const auto& [a, b] : found) log_.add(a), log_.add(b);
    w_.narrow(x, keep_);
    w_.mark_changed(x);
  }

  bool try_eliminate(int x) {
    if (!options_.work || w_.factors(x).size() > 64) return false;
    const std::vector<int> neighbours = w_.neighbours(x);
    double size = 1;
    for (int y : neighbours) size *= w_.domain()[y];
    if (size * w_.domain()[x] > static_cast<double>(options_.work) && !neighbours.empty())
      return false;
    const bool within_one_factor = std::ranges::any_of(
        w_.factors(x), [&](int f) { return w_.table(f).scope.size() > neighbours.size(); });
    if (neighbours.size() > 2 && !within_one_factor &&
        size > static_cast<double>(options_.new_table))
      return false;
    w_.eliminate(x, neighbours);
    return true;
  }

  bool try_substitute(int x) {
    for (int f : w_.factors(x)) {
      const Table& pair = w_.table(f);
      if (pair.scope.size() != 2) continue;
      const int y = pair.scope[0] + pair.scope[1] - x;
      if (w_.domain()[y] > w_.domain()[x]) continue;  // tables would grow
      const std::size_t x_stride = stride_of(w_.domain(), pair.scope, x);
      const std::size_t y_stride = stride_of(w_.domain(), pair.scope, y);
      int allowed = 0;
      for (int b = 0; b < w_.domain()[y] && allowed < 2; ++b) {
        allowed = 0;
        for (int a = 0; a < w_.domain()[x] && allowed < 2; ++a)
          allowed += pair.costs[a * x_stride + b * y_stride] < kInf;
      }
      if (allowed > 1) continue;
      w_.substitute(x, f);
      return true;
    }
    return false;
  }

  const Problem& p_;
  const PresolveOptions options_;
  Log& log_;
  Workspace w_;
  std::vector<char> pending_, keep_;
  std::vector<Cost> floors_, least_;
};

}  // namespace

Presolved presolve(const Problem& p, const PresolveOptions& options, Log& log, const Stop& stop) {
  return Presolver(p, options, log, stop).run(stop);
}

bool is_arc_consistent(const Problem& p) {
  if (!p.hard) return true;
  if (std::ranges::count(p.unary, kInf)) return false;
  std::unordered_set<std::size_t> checked;
  std::vector<Cost> least;
  for (int f = 0; f < p.factors(); ++f) {
    if (!checked.insert(p.table_start[f]).second) continue;
    for (int x : p.scope(f)) {
      slice_minima(p.table(f), stride_of(p.domain, p.scope(f), x), p.domain[x], least);
      if (std::ranges::count(least, kInf)) return false;
    }
  }
  return true;
}

}  // namespace zerogap
