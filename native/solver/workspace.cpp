#include "solver/workspace.hpp"

#include <numeric>

namespace zerogap {
namespace {

std::vector<int> without(std::vector<int> scope, int x) {
  std::erase(scope, x);
  return scope;
}

void keep_slices(std::vector<Cost>& costs, std::size_t stride, const std::vector<char>& keep) {
  std::size_t to = 0;
  for (std::size_t from = 0; from < costs.size();)
    for (char kept : keep) {
      if (kept)
        for (std::size_t i = 0; i < stride; ++i) costs[to++] = costs[from + i];
      from += stride;
    }
  costs.resize(to);
}

}  // namespace

Workspace::Workspace(const Problem& p, Cost limit, Log& log, const Stop& stop)
    : p_(p),
      log_(log),
      domain_(p.domain),
      labels_(p.variables()),
      factors_(p.variables()),
      gone_(p.variables()),
      queued_(p.variables()) {
  if (limit <= p.largest) log_.begin(Step::forbid, {limit});
  const auto hardened = [&](std::span<const Cost> costs) {
    std::vector<Cost> result(costs.begin(), costs.end());
    if (limit <= p.largest)
      for (Cost& cost : result) cost = cost < limit ? cost : kInf;
    return result;
  };
  for (int x = 0; x < p.variables(); ++x) {
    labels_[x].resize(p.domain[x]);
    std::iota(labels_[x].begin(), labels_[x].end(), 0);
    unary_.push_back({{x}, hardened(p.costs(x))});
    factors_[x].reserve(p.arcs(x).size());
    mark_changed(x);
  }
  by_scope_.reserve(p.factors());
  for (int f = 0; f < p.factors() && !(f % 256 == 255 && stop.reached()); ++f)
    add({{p.scope(f).begin(), p.scope(f).end()}, hardened(p.table(f))});
  lift_.variables = p.variables();
}

const std::vector<int>& Workspace::factors(int x) {
  std::erase_if(factors_[x], [&](int f) { return tables_[f].scope.empty(); });
  return factors_[x];
}

std::vector<int> Workspace::neighbours(int x) {
  std::vector<int> found;
  for (int f : factors(x))
    for (int y : tables_[f].scope)
      if (y != x) found.push_back(y);
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

int Workspace::next_changed() {
  while (!changed_.empty()) {
    const int x = changed_.front();
    changed_.pop_front();
    queued_[x] = false;
    if (!gone_[x]) return x;
  }
  return -1;
}

void Workspace::mark_changed(int x) {
  if (!queued_[x]) queued_[x] = true, changed_.push_back(x);
}

void Workspace::normalise(std::vector<Cost>& costs) {
  Cost least = kInf;
  for (Cost cost : costs)
    if ((least = std::min(least, cost)) == 0) return;
  constant_ = plus(constant_, least);
  for (Cost& cost : costs) cost = cost < kInf ? cost - least : kInf;
}

void Workspace::add(Table table) {
  if (table.scope.empty()) return normalise(table.costs);
  for (int x : table.scope) mark_changed(x);
  Table* sum = &unary_[table.scope[0]];
  if (table.scope.size() > 1) {
    const auto [at, is_new] = by_scope_.try_emplace(table.scope, static_cast<int>(tables_.size()));
    if (is_new) {
      for (int x : table.scope) factors_[x].push_back(at->second);
      normalise(table.costs);
      tables_.push_back(std::move(table));
      return;
    }
    sum = &tables_[at->second];
  }
  for (std::size_t i = 0; i < table.costs.size(); ++i)
    sum->costs[i] = plus(sum->costs[i], table.costs[i]);
  normalise(sum->costs);
}

Table Workspace::take(int f) {
  by_scope_.erase(tables_[f].scope);
  for (int x : tables_[f].scope) mark_changed(x);
  return std::exchange(tables_[f], {});
}

void Workspace::retire(int x, const std::vector<int>& scope, std::vector<int> choice) {
  Lift::Rule rule{x, scope, {}, std::move(choice)};
  for (int y : scope) rule.labels.push_back(labels_[y]);
  for (int& value : rule.choice) value = labels_[x][value];
  lift_.rules.push_back(std::move(rule));
  gone_[x] = true;
}

void Workspace::narrow(int x, const std::vector<char>& keep) {
  for (int f : factors(x)) {
    keep_slices(tables_[f].costs, stride_of(domain_, tables_[f].scope, x), keep);
    normalise(tables_[f].costs);
    for (int y : tables_[f].scope) mark_changed(y);
  }
  keep_slices(unary_[x].costs, 1, keep);
  normalise(unary_[x].costs);
  int size = 0;
  for (int a = 0; a < domain_[x]; ++a)
    if (keep[a]) labels_[x][size++] = labels_[x][a];
  labels_[x].resize(domain_[x] = size);
}

void Workspace::fix(int x) {
  log_.begin(Step::fix, {p_.id[x]});
  for (int f : factors(x)) {
    Table table = take(f);
    std::erase(table.scope, x);
    add(std::move(table));
  }
  retire(x, {}, {0});
}

void Workspace::eliminate(int x, const std::vector<int>& neighbours) {
  log_.begin(Step::eliminate, {p_.id[x]});
  std::vector<Table> taken;
  for (int f : factors(x)) taken.push_back(take(f));
  std::vector<const Table*> inputs{&unary_[x]};
  for (const Table& table : taken) inputs.push_back(&table);
  std::vector<int> scope{x};
  scope.insert(scope.end(), neighbours.begin(), neighbours.end());
  const Table joint = combine(domain_, inputs, scope, {});

  const std::size_t size = joint.costs.size() / domain_[x];
  Table least{neighbours, {joint.costs.begin(), joint.costs.begin() + size}};
  std::vector<int> choice(size, 0);
  for (int a = 1; a < domain_[x]; ++a)
    for (std::size_t i = 0; i < size; ++i)
      if (const Cost cost = joint.costs[a * size + i]; cost < least.costs[i])
        least.costs[i] = cost, choice[i] = a;
  retire(x, neighbours, std::move(choice));
  add(std::move(least));
}

void Workspace::substitute(int x, int f) {
  const int y = without(tables_[f].scope, x)[0];
  log_.begin(Step::substitute, {p_.id[x], p_.id[y]});
  const std::size_t x_stride = stride_of(domain_, tables_[f].scope, x);
  const std::size_t y_stride = stride_of(domain_, tables_[f].scope, y);
  std::vector<int> image(domain_[y], 0);
  for (int b = 0; b < domain_[y]; ++b)
    for (int a = 0; a < domain_[x]; ++a)
      if (tables_[f].costs[a * x_stride + b * y_stride] < kInf) image[b] = a;

  std::vector<Table> taken{unary_[x]};
  for (int g : factors(x)) taken.push_back(take(g));
  std::vector<int> values;
  for (const Table& old : taken) {
    Table table{without(without(old.scope, x), y), {}};
    const auto at = table.scope.insert(std::ranges::lower_bound(table.scope, y), y);
    const auto y_place = at - table.scope.begin();
    std::vector<std::size_t> strides;
    for (int z : table.scope) strides.push_back(stride_of(domain_, old.scope, z));
    const std::size_t stride = stride_of(domain_, old.scope, x);
    for_each_tuple(domain_, table.scope, values, [&](std::size_t, const int* v) {
      std::size_t entry = stride * image[v[y_place]];
      for (std::size_t i = 0; i < strides.size(); ++i) entry += strides[i] * v[i];
      table.costs.push_back(old.costs[entry]);
    });
    add(std::move(table));
  }
  retire(x, {y}, std::move(image));
}

void Workspace::drop(int f) {
  log_.begin(Step::drop);
  for (int x : take(f).scope) log_.add(p_.id[x]);
}

Presolved Workspace::finish(const Stop& stop) && {
  Builder builder;
  builder.add_constant(constant_);
  if (constant_ < kInf) {
    std::vector<int> renamed(domain_.size());
    for (int x = 0; x < p_.variables(); ++x) {
      if (gone_[x]) continue;
      renamed[x] = builder.add_variable(p_.id[x], domain_[x]);
      std::ranges::copy(unary(x), builder.costs(renamed[x]).begin());
      lift_.kept.push_back(x);
      lift_.labels.push_back(std::move(labels_[x]));
    }
    std::size_t entries = 0;
    for (const Table& table : tables_) entries += table.costs.size();
    builder.reserve(entries);
    for (Table& table : tables_) {
      if ((&table - tables_.data()) % 256 == 255 && stop.reached()) return std::nullopt;
      if (table.scope.empty()) continue;
      for (int& x : table.scope) x = renamed[x];
      builder.add(table.scope, table.costs);
      table = {};
    }
  }
  return std::pair{std::move(builder).finish(), std::move(lift_)};
}

}  // namespace zerogap
