// What a reader collects: the arrays of Functions and Terms, with equal functions stored once.
#pragma once

#include <span>
#include <vector>

#include "formats/scanner.hpp"

namespace zerogap::formats {

using Shape = std::span<const int32_t>;

// The number of tuples, or kInfinity from 2^62 on.
int64_t table_size(Shape shape);

// A function is made by appending to `costs` (and `tuples`), and then closing it.
class Store {
 public:
  // `text_size` bounds the room that small tables may take beyond what the text lists.
  explicit Store(size_t text_size) : allowance_((1 << 22) + 2 * static_cast<int64_t>(text_size)) {}

  void reserve_costs(size_t entries);
  int64_t* append_costs(int64_t entries, int64_t value) {
    costs.resize(costs.size() + static_cast<size_t>(entries), value);
    return costs.data() + costs.size() - entries;
  }
  // Whether a table with this many listed tuples is small or well filled.
  bool prefers_dense(Shape shape, int64_t listed);
  int32_t close_dense(Shape shape) { return close(shape, false); }
  // Sorts the tuples. Of equal ones the last counts, and `repeated` is set.
  int32_t close_sparse(Shape shape, bool* repeated = nullptr);
  int32_t constant(int64_t cost);

  // The term's scope is what was appended to `scopes` since the last term.
  void close_term(int32_t f, int64_t times = 1) {
    function.push_back(f);
    weight.push_back(times);
    scope_start.push_back(static_cast<int64_t>(scopes.size()));
  }
  // Takes back the open scope, and leaves a term that costs nothing in its place.
  std::vector<int32_t> close_placeholder();

  Shape shape(int32_t f) const {
    return {shapes.data() + shape_start[f], shapes.data() + shape_start[f + 1]};
  }

  void shape_of_term(size_t t, std::vector<int32_t>& shape) const {
    shape.clear();
    for (int64_t i = scope_start[t]; i < scope_start[t + 1]; ++i)
      shape.push_back(domains[scopes[i]]);
  }

  std::vector<int32_t> domains;
  std::vector<int64_t> shape_start{0}, cost_start{0}, tuple_start{0}, costs;
  std::vector<int32_t> shapes, tuples;
  std::vector<uint8_t> sparse;
  std::vector<int32_t> function, scopes;
  std::vector<int64_t> weight, scope_start{0};

 private:
  struct Slot {
    uint32_t hash = 0;
    int32_t function = -1;
  };

  int32_t close(Shape shape, bool is_sparse);
  bool equals_open(int32_t f, Shape shape, bool is_sparse) const;
  void grow();

  std::vector<Slot> slots_ = std::vector<Slot>(256);
  int64_t allowance_;
};

// Recognises a table whose text has been read before, at the speed of comparing bytes.
class Repeats {
 public:
  struct Entry {
    const char* text = nullptr;
    size_t length = 0;
    int32_t function = -1;

    // If the same table comes next, moves past it.
    bool skip(Scanner& scanner, const Store& store, Shape shape) const;
  };

  // The entry for a table of at least `tokens` tokens that comes next in the text.
  Entry& find(const Scanner& text, Shape shape, int64_t tokens);

 private:
  std::vector<Entry> entries_ = std::vector<Entry>(2048);
};

}  // namespace zerogap::formats
