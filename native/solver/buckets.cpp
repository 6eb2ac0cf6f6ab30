#include "solver/buckets.hpp"

namespace zerogap {

Buckets::Buckets(std::shared_ptr<const Problem> problem, std::vector<int> order, double largest)
    : problem_(std::move(problem)),
      order_(std::move(order)),
      rank_(order_.size()),
      buckets_(order_.size()) {
  const Problem& p = *problem_;
  for (int i = 0; i < p.variables(); ++i) rank_[order_[i]] = i;
  for (int x = 0; x < p.variables(); ++x) tables_.push_back({{x}, {}});
  for (int f = 0; f < p.factors(); ++f)
    tables_.push_back({{p.scope(f).begin(), p.scope(f).end()}, {}});
  for (int t = 0; t < static_cast<int>(tables_.size()); ++t) place(t);
  for (int x : order_) plan(x, largest);
}

// Scopes that this class makes are in order of elimination, so that they share their layout.
std::vector<int> Buckets::unite(const std::vector<int>& a, const std::vector<int>& b) const {
  std::vector<int> both;
  const auto rank = [&](int x) { return rank_[x]; };
  std::ranges::set_union(a, b, std::back_inserter(both), {}, rank, rank);
  return both;
}

double Buckets::size(const std::vector<int>& scope) const {
  double product = 1;
  for (int x : scope) product *= problem_->domain[x];
  return product;
}

void Buckets::place(int table) {
  const std::vector<int>& scope = tables_[table].scope;
  if (scope.empty()) return;
  buckets_[std::ranges::min(scope, {}, [&](int x) { return rank_[x]; })].inputs.push_back(table);
}

void Buckets::plan(int x, double largest) {
  Bucket& bucket = buckets_[x];
  const auto rank = [&](int y) { return rank_[y]; };
  std::ranges::stable_sort(bucket.inputs, std::greater<>(),
                           [&](int t) { return size(tables_[t].scope); });
  for (int t : bucket.inputs) {
    std::vector<int> scope = tables_[t].scope;
    std::erase(scope, x);
    std::ranges::sort(scope, {}, rank);
    Part* best = nullptr;
    double least_growth = 0;
    for (Part& part : bucket.parts) {
      double growth = 1;
      for (int y : scope)
        if (std::ranges::find(part.scope, y) == part.scope.end()) growth *= problem_->domain[y];
      if ((growth == 1 || size(part.scope) * growth * problem_->domain[x] <= largest) &&
          (!best || growth < least_growth))
        best = &part, least_growth = growth;
    }
    planning_ += 250 + 15 * static_cast<double>(bucket.parts.size());
    if (!best) best = &bucket.parts.emplace_back();
    if (least_growth != 1 || !std::ranges::includes(best->scope, scope, {}, rank, rank))
      best->scope = unite(best->scope, scope);
    best->inputs.push_back(t);
  }
  exact_ &= bucket.parts.size() == 1;
  for (Part& part : bucket.parts) {
    part.output = static_cast<int>(tables_.size());
    tables_.push_back({part.scope, {}});
    place(part.output);
    bucket.context = unite(bucket.context, part.scope);
    entries_ += size(part.scope);
    work_ += 600 + 100 * static_cast<double>(part.inputs.size()) +
             size(part.scope) * problem_->domain[x] * (bucket.parts.size() > 1 ? 2 : 1) *
                 (1 + std::min(4.0, 0.5 * static_cast<double>(part.inputs.size())));
  }
  if (bucket.context.empty()) return roots_.push_back(x);
  Bucket& parent = buckets_[bucket.context[0]];
  parent.children.push_back(x);
  parent.context = unite(parent.context, {bucket.context.begin() + 1, bucket.context.end()});
}

void Buckets::eliminate(int x, int threads, const Stop& stop) {
  const std::vector<int>& domain = problem_->domain;
  const std::vector<Part>& parts = buckets_[x].parts;
  std::vector<std::vector<const Table*>> inputs(parts.size());
  for (std::size_t k = 0; k < parts.size(); ++k)
    for (int t : parts[k].inputs) inputs[k].push_back(&tables_[t]);

  // The parts first trade costs until their minima agree on the variables that all of them have.
  // `lift` keeps the traded amounts from being negative, and is taken off again.
  std::vector<Table> traded;
  Cost lift = 0;
  if (parts.size() > 1) {
    std::vector<int> shared{x};
    const auto is_shared = [&](int y) {
      return std::ranges::all_of(
          parts, [&](const Part& part) { return std::ranges::count(part.scope, y); });
    };
    std::ranges::copy_if(parts[0].scope, std::back_inserter(shared), is_shared);
    for (std::size_t k = 0; k < parts.size(); ++k) {
      std::vector<int> own = parts[k].scope;
      std::erase_if(own, is_shared);
      traded.push_back(combine(domain, inputs[k], shared, own, &stop, threads));
      for (Cost cost : traded[k].costs) lift = std::max(lift, cost < kInf ? cost : 0);
    }
    const auto count = static_cast<Cost>(parts.size());
    for (std::size_t i = 0; i < traded[0].costs.size(); ++i) {
      Cost sum = 0;
      for (const Table& table : traded) sum = plus(sum, table.costs[i]);
      Cost k = 0;
      for (Table& table : traded)
        table.costs[i] = sum < kInf ? (sum + k++) / count - table.costs[i] + lift : kInf;
    }
    for (std::size_t k = 0; k < parts.size(); ++k) inputs[k].push_back(&traded[k]);
  }
  for (std::size_t k = 0; k < parts.size(); ++k) {
    Table& output = tables_[parts[k].output];
    output = combine(domain, inputs[k], parts[k].scope, {&x, 1}, &stop, threads);
    if (lift)
      for (Cost& cost : output.costs) cost -= cost < kInf ? lift : 0;
    if (output.scope.empty()) bound_ = plus(bound_, output.costs[0]);
  }
}

bool Buckets::build(int threads, const Stop& stop) {
  const Problem& p = *problem_;
  for (int x = 0; x < p.variables(); ++x)
    tables_[x].costs.assign(p.costs(x).begin(), p.costs(x).end());
  for (int f = 0; f < p.factors(); ++f)
    tables_[p.variables() + f].costs.assign(p.table(f).begin(), p.table(f).end());
  for (int x : order_) {
    eliminate(x, threads, stop);
    if (stop.reached()) return false;
  }
  return true;
}

void Buckets::excess(int x, const int* values, Cost* out) const {
  const std::vector<int>& domain = problem_->domain;
  std::fill_n(out, domain[x], 0);
  for (int t : buckets_[x].inputs) {
    std::size_t entry = 0, stride = 0;
    for (int y : tables_[t].scope) {
      entry = entry * domain[y] + (y == x ? 0 : values[y]);
      stride = y == x ? 1 : stride * domain[y];
    }
    for (int a = 0; a < domain[x]; ++a) out[a] = plus(out[a], tables_[t].costs[entry + a * stride]);
  }
  Cost sent = 0;
  for (const Part& part : buckets_[x].parts) {
    std::size_t entry = 0;
    for (int y : part.scope) entry = entry * domain[y] + values[y];
    sent = plus(sent, tables_[part.output].costs[entry]);
  }
  for (int a = 0; a < domain[x]; ++a) out[a] -= out[a] < kInf ? sent : 0;
}

Assignment Buckets::decode() const {
  Assignment values(order_.size(), 0);
  std::vector<Cost> costs;
  for (auto x = order_.rbegin(); x != order_.rend(); ++x) {
    costs.resize(problem_->domain[*x]);
    excess(*x, values.data(), costs.data());
    values[*x] = static_cast<int>(std::ranges::min_element(costs) - costs.begin());
  }
  return values;
}

}  // namespace zerogap
