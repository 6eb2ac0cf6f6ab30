#include "formats/store.hpp"

#include <numeric>

#include "huge_pages.hpp"

namespace zerogap::formats {
namespace {

constexpr uint64_t kOdd = 0x9e3779b97f4a7c15, kOtherOdd = 0xd6e8feb86659fd93;
constexpr int kMostProbes = 32;  // sharing only saves room, so colliding tables go without it

// No step waits for the product of the one before.
template <class T>
uint64_t hash_items(uint64_t seed, std::span<const T> items) {
  uint64_t sum = seed, salt = kOdd;
  for (const T item : items) {
    const uint64_t mixed = (static_cast<uint64_t>(item) ^ (salt += kOdd)) * kOtherOdd;
    sum += mixed ^ (mixed >> 29);
  }
  return (sum ^ (sum >> 32)) * kOdd;
}

template <class T>
std::span<const T> open_part(const std::vector<T>& items, const std::vector<int64_t>& start) {
  return std::span(items).subspan(static_cast<size_t>(start.back()));
}

template <class T>
bool open_part_equals(const std::vector<T>& items, const std::vector<int64_t>& start, int32_t f) {
  return std::equal(items.begin() + start[f], items.begin() + start[f + 1],
                    items.begin() + start.back(), items.end());
}

}  // namespace

int64_t table_size(Shape shape) {
  int64_t size = 1;
  for (const int32_t d : shape) {
    if (size >= kIndexLimit && size >= (int64_t{1} << 62) / d) return kInfinity;
    size *= d;
  }
  return size;
}

void Store::reserve_costs(size_t entries) { reserve_large(costs, entries); }

bool Store::prefers_dense(Shape shape, int64_t listed) {
  const int64_t size = table_size(shape), arity = std::ssize(shape);
  if (arity > 32) return false;  // NumPy has a limit on axes
  if (size <= 16 || size / 4 <= listed * (arity + 1)) return true;
  if (size > (arity <= 3 ? 1 << 16 : listed > 1 ? 1 << 10 : 0) || size > allowance_) return false;
  allowance_ -= size;
  return true;
}

int32_t Store::close_sparse(Shape shape, bool* repeated) {
  const size_t arity = shape.size(), listed = open_part(costs, cost_start).size() - 1;
  if (listed < 2) return close(shape, true);
  const auto open_rows = open_part(tuples, tuple_start);
  const auto open_costs = open_part(costs, cost_start).subspan(1);
  const std::vector<int32_t> rows(open_rows.begin(), open_rows.end());
  const std::vector<int64_t> values(open_costs.begin(), open_costs.end());
  const auto row = [&](size_t i) { return std::span(rows).subspan(i * arity, arity); };
  std::vector<size_t> order(listed);
  std::iota(order.begin(), order.end(), size_t{0});
  std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) {
    return std::ranges::lexicographical_compare(row(a), row(b));
  });
  tuples.resize(tuples.size() - rows.size());
  costs.resize(costs.size() - listed);
  for (size_t i = 0; i < listed; ++i) {
    if (i + 1 < listed && std::ranges::equal(row(order[i]), row(order[i + 1]))) {
      if (repeated) *repeated = true;
      continue;
    }
    for (const int32_t a : row(order[i])) tuples.push_back(a);
    costs.push_back(values[order[i]]);
  }
  return close(shape, true);
}

int32_t Store::constant(int64_t cost) {
  costs.push_back(cost);
  return close_dense({});
}

std::vector<int32_t> Store::close_placeholder() {
  std::vector<int32_t> scope(scopes.begin() + scope_start.back(), scopes.end());
  scopes.resize(scopes.size() - scope.size());
  close_term(constant(0));
  return scope;
}

bool Store::equals_open(int32_t f, Shape open, bool is_sparse) const {
  return sparse[f] == is_sparse && std::ranges::equal(shape(f), open) &&
         open_part_equals(costs, cost_start, f) && open_part_equals(tuples, tuple_start, f);
}

int32_t Store::close(Shape shape, bool is_sparse) {
  if (2 * sparse.size() > slots_.size()) grow();
  uint64_t wide = hash_items(hash_items(is_sparse, shape), open_part(costs, cost_start));
  if (is_sparse) wide = hash_items(wide, open_part(tuples, tuple_start));
  const auto hash = static_cast<uint32_t>(wide >> 32);
  const auto f = static_cast<int32_t>(sparse.size());
  for (uint32_t probe = 0; probe < kMostProbes; ++probe) {
    Slot& slot = slots_[(hash + probe) & (slots_.size() - 1)];
    if (slot.function < 0) {
      slot = {hash, f};
      break;
    }
    if (slot.hash == hash && equals_open(slot.function, shape, is_sparse)) {
      costs.resize(static_cast<size_t>(cost_start.back()));
      tuples.resize(static_cast<size_t>(tuple_start.back()));
      return slot.function;
    }
  }
  for (const int32_t d : shape) shapes.push_back(d);
  shape_start.push_back(std::ssize(shapes));
  cost_start.push_back(std::ssize(costs));
  tuple_start.push_back(std::ssize(tuples));
  sparse.push_back(is_sparse);
  return f;
}

void Store::grow() {
  std::vector<Slot> larger(4 * slots_.size());
  for (const Slot& old : slots_)
    for (uint32_t probe = 0; old.function >= 0 && probe < kMostProbes; ++probe) {
      Slot& slot = larger[(old.hash + probe) & (larger.size() - 1)];
      if (slot.function >= 0) continue;
      slot = old;
      break;
    }
  slots_ = std::move(larger);
}

Repeats::Entry& Repeats::find(const Scanner& text, Shape shape, int64_t tokens) {
  uint64_t hash = hash_items(static_cast<uint64_t>(tokens), shape);
  // Each token takes two bytes or more, so these words lie within the table.
  const size_t words =
      std::min({static_cast<size_t>(tokens) / 4, text.remaining() / 8, size_t{32}});
  for (size_t i = 0; i < words; ++i) hash = std::rotl((hash ^ load8(text.at + 8 * i)) * kOdd, 29);
  return entries_[(hash * kOtherOdd >> 40) & (entries_.size() - 1)];
}

bool Repeats::Entry::skip(Scanner& scanner, const Store& store, Shape shape) const {
  if (function < 0 || length > scanner.remaining() || std::memcmp(text, scanner.at, length) ||
      !ends_token(scanner.at[length]) || !std::ranges::equal(store.shape(function), shape))
    return false;
  scanner.at += length;
  return true;
}

}  // namespace zerogap::formats
