#include "formats/arrays.hpp"
#include "formats/store.hpp"

namespace zerogap::formats {
namespace {

void require(bool condition, const char* cause) {
  if (!condition) throw ScanError(std::string("the model in it is not valid: ") + cause);
}

void check_starts(std::span<const int64_t> start, size_t segments, size_t items) {
  require(start.size() == segments + 1 && start.front() == 0 &&
              start.back() == static_cast<int64_t>(items) && std::ranges::is_sorted(start),
          "the segments of an array do not cover it");
}

template <class T>
std::span<const T> segment(std::span<const T> items, std::span<const int64_t> start, size_t i) {
  return items.subspan(static_cast<size_t>(start[i]), static_cast<size_t>(start[i + 1] - start[i]));
}

void check_tuples(Shape shape, std::span<const int32_t> tuples, size_t listed) {
  const size_t arity = shape.size();
  require(arity ? tuples.size() % arity == 0 && tuples.size() / arity == listed
                : tuples.empty() && listed <= 1,
          "a sparse table does not have one cost for each tuple");
  for (size_t i = 0; i < tuples.size(); ++i)
    require(tuples[i] >= 0 && tuples[i] < shape[i % arity], "a value index is out of range");
  if (listed < 2) return;
  std::vector<Shape> rows;
  for (size_t i = 0; i < listed; ++i) rows.push_back(tuples.subspan(i * arity, arity));
  std::ranges::sort(rows, std::ranges::lexicographical_compare);
  require(std::ranges::adjacent_find(rows, std::ranges::equal) == rows.end(),
          "a tuple is listed twice");
}

void check_functions(const Arrays& a) {
  check_starts(a.shape_start, a.sparse.size(), a.shapes.size());
  check_starts(a.cost_start, a.sparse.size(), a.costs.size());
  check_starts(a.tuple_start, a.sparse.size(), a.tuples.size());
  for (const int32_t d : a.shapes) require(d > 0, "a table is empty");
  for (const int64_t cost : a.costs)
    require(cost == kInfinity || (cost > -kCostLimit && cost < kCostLimit), "a cost reaches 2^60");
  for (size_t f = 0; f < a.sparse.size(); ++f) {
    const Shape shape = segment(a.shapes, a.shape_start, f);
    const auto tuples = segment(a.tuples, a.tuple_start, f);
    const int64_t costs = a.cost_start[f + 1] - a.cost_start[f];
    require(a.sparse[f] <= 1 && costs > 0, "a table is empty or of an unknown kind");
    if (a.sparse[f])
      check_tuples(shape, tuples, static_cast<size_t>(costs - 1));
    else
      require(tuples.empty() && shape.size() <= 64 && costs == table_size(shape),
              "a table does not fit its shape");
  }
}

}  // namespace

void check_arrays(const Arrays& a) {
  check_functions(a);
  check_starts(a.scope_start, a.function.size(), a.scopes.size());
  require(a.weight.size() == a.function.size(), "the terms do not have one weight each");
  for (const int32_t x : a.scopes)
    require(x >= 0 && x < std::ssize(a.domains), "a variable index is out of range");
  for (size_t t = 0; t < a.function.size(); ++t) {
    const int32_t f = a.function[t];
    require(f >= 0 && f < std::ssize(a.sparse), "a function index is out of range");
    require(a.weight[t] > 0, "a weight is not positive");
    require(std::ranges::equal(segment(a.shapes, a.shape_start, static_cast<size_t>(f)),
                               segment(a.scopes, a.scope_start, t), {}, {},
                               [&](int32_t x) { return a.domains[x]; }),
            "a table has the wrong shape for its scope");
  }
}

}  // namespace zerogap::formats
