#include <cmath>

#include "formats/readers.hpp"

namespace zerogap::formats {
namespace {

// Totals stay below this, as they do for floats from Python: the solver subdivides the grid.
constexpr double kTotalLimit = 0x1p56;
// toulbar2 cannot read -inf, so files put a number such as -1e30 in its place.
constexpr double kLogOfZero = 1e20;

// The top bit of the first byte that ends a token is set, and no bit below it.
uint64_t token_ends(uint64_t word) {
  return (word - 0x2121212121212121) & ~word & 0x8080808080808080;
}

// Turns entries into costs, and remembers those of short tokens: most files repeat a few.
class Entries {
 public:
  Entries(Scanner& text, bool logarithms, int digits)
      : text_(text),
        logarithms_(logarithms),
        digits_(digits),
        scale_(std::pow(10.0, digits)),
        bits_(text.remaining() < 1 << 20 ? 9 : 13),
        cache_(size_t{1} << bits_) {}

  void read(int64_t* costs, int64_t size) {
    const char* p = text_.at;
    for (int64_t i = 0; i < size;) {
      while (is_blank(*p)) ++p;
      const uint64_t head = load8(p), ends = token_ends(head);
      if (ends) {
        // A run of one short token and its separator is compared eight bytes at a time.
        const uint64_t mask = ends ^ (ends - 1);
        const int length = std::countr_zero(ends) / 8;
        const int64_t cost = costs[i++] = cached(p, head & (mask >> 8), 0);
        p += length;
        if (*p == 0) continue;
        for (; i < size && ((load8(p + 1) ^ head) & mask) == 0; p += length + 1) costs[i++] = cost;
      } else if (const uint64_t tail = load8(p + 8), more = token_ends(tail); more) {
        costs[i++] = cached(p, head, tail & ((more ^ (more - 1)) >> 8));
        p += 8 + std::countr_zero(more) / 8;
      } else {
        costs[i++] = convert(p);
        p = text_.at;
      }
    }
    text_.at = p;
  }

  Rounding needed;        // the decimals that the entries have, if they are exact
  bool too_wide = false;  // an entry does not fit at this number of digits

 private:
  struct Known {
    uint64_t head = ~uint64_t{0}, tail = ~uint64_t{0};  // no short token fills its tail
    int64_t cost = 0;
  };

  int64_t cached(const char* token, uint64_t head, uint64_t tail) {
    Known& known =
        cache_[((head + tail * 0xd6e8feb86659fd93) * 0x9e3779b97f4a7c15) >> (64 - bits_)];
    if (known.head != head || known.tail != tail) known = {head, tail, convert(token)};
    return known.cost;
  }

  int64_t convert(const char* token) {
    text_.at = token;
    const Decimal entry = Decimal::parse(text_.word("a table entry"));
    if (entry.kind == Decimal::invalid) text_.unexpected("a number as table entry");
    if (entry.kind == Decimal::infinite) {
      if (logarithms_ && entry.negative) return kInfinity;
      text_.fail("the table entry " + quoted(text_.token()) + " is infinite");
    }
    if (logarithms_ && entry.negative && entry.magnitude() >= kLogOfZero) return kInfinity;
    if (logarithms_) return entry.negative ? magnitude(entry) : -magnitude(entry);
    if (entry.mantissa == 0) return kInfinity;
    if (entry.negative)
      text_.fail("the probability " + quoted(text_.token()) +
                 " is negative; a file of logarithms has the format LG");
    needed.exact &= entry.mantissa == 1 && entry.exponent == 0;
    return rounded(-entry.logarithm());
  }

  int64_t magnitude(const Decimal& entry) {
    int64_t cost = rounded(entry.magnitude()), shift = entry.exponent + digits_;
    needed.exact &= shift >= 0 && !entry.inexact;
    if (shift < 0 || cost == 0) return cost;
    needed.digits = std::max(needed.digits, static_cast<int>(-entry.exponent));
    for (cost = entry.mantissa; shift > 0; --shift) cost *= 10;
    return cost;
  }

  int64_t rounded(double energy) {
    const double cost = energy * scale_;
    if (std::abs(cost) < 0x1p60) return static_cast<int64_t>(std::rint(cost));
    if (digits_ == 0)
      text_.fail("totals could overflow: the entry " + quoted(text_.token()) +
                 " reaches 2^60; write -inf to forbid a tuple");
    too_wide = true;
    return 0;
  }

  Scanner& text_;
  bool logarithms_;
  int digits_;
  double scale_;
  int bits_;
  std::vector<Known> cache_;
};

void read_scopes(Scanner& text, Store& store, int64_t most_arity) {
  const std::string_view kind = text.word("MARKOV or BAYES");
  if (!is_word(kind, "markov") && !is_word(kind, "bayes")) text.unexpected("MARKOV or BAYES");
  const int64_t variables = text.count("the number of variables", 2);
  for (int64_t x = 0; x < variables; ++x) {
    const int64_t size = text.integer("a domain size", 0, kIndexLimit);
    if (size == 0) text.fail("the domain of variable " + std::to_string(x) + " is empty");
    store.domains.push_back(static_cast<int32_t>(size));
  }
  for (int64_t terms = text.count("the number of functions", 2); terms > 0; --terms) {
    const int64_t arity = text.count("the arity of a function", 2);
    text.check_arity(arity, most_arity);
    if (arity > 64) text.fail("a full table cannot have more than 64 variables");
    for (int64_t i = 0; i < arity; ++i)
      store.scopes.push_back(text.index("a variable index", variables));
    store.close_term(-1);
  }
}

// The width of the least interval that holds 0 and the finite costs.
double width(const int64_t* costs, int64_t size) {
  int64_t low = 0, high = 0;
  for (int64_t i = 0; i < size; ++i) {
    low = std::min(low, costs[i]);
    high = std::max(high, costs[i] == kInfinity ? 0 : costs[i]);
  }
  return static_cast<double>(high - low);
}

// Returns the sum of the terms' widths.
double read_tables(Scanner& text, Store& store, Entries& entries) {
  std::vector<int32_t> shape;
  size_t total = 0;
  const size_t room = text.remaining() / 2;
  for (size_t t = 0; t < store.function.size(); ++t) {
    store.shape_of_term(t, shape);
    total = std::min(total + static_cast<size_t>(table_size(shape)), room);
  }
  store.reserve_costs(total);

  Repeats repeats;
  std::vector<double> widths;
  double span = 0;
  for (size_t t = 0; t < store.function.size(); ++t) {
    store.shape_of_term(t, shape);
    const int64_t size = text.integer("the size of a table", 0, kCostLimit);
    if (const int64_t needed = table_size(shape); size != needed)
      text.fail("table " + std::to_string(t) + " has the wrong shape: it announces " +
                std::to_string(size) + " entries, but its scope has " +
                (needed == kInfinity ? "more than 2^62" : std::to_string(needed)) + " tuples");
    text.check_room("the size of the table", size, 2);
    Repeats::Entry& seen = repeats.find(text, shape, size);
    if (!seen.skip(text, store, shape)) {
      const char* first = text.at;
      int64_t* costs = store.append_costs(size, 0);
      entries.read(costs, size);
      const double range = width(costs, size);
      seen = {first, static_cast<size_t>(text.at - first), store.close_dense(shape)};
      widths.resize(store.sparse.size(), range);
    }
    store.function[t] = seen.function;
    span += widths[seen.function];
  }
  text.expect_end("the last of " + std::to_string(store.function.size()) + " tables");
  return span;
}

}  // namespace

Rounding read_uai(Scanner& text, Store& store, bool logarithms, int digits, int64_t most_arity) {
  for (const char* first = text.at;; text.at = first, store = Store(0)) {
    read_scopes(text, store, most_arity);
    Entries entries(text, logarithms, digits);
    double span = read_tables(text, store, entries);
    if (digits > 0 && (entries.too_wide || span >= kTotalLimit)) {
      do {
        --digits;
      } while (digits > 0 && (span /= 10) >= kTotalLimit);
      continue;
    }
    if (!entries.needed.exact) return {digits, false};
    // The coarsest grid that holds every entry lets the solver round its bounds up furthest.
    const auto step = static_cast<int64_t>(std::pow(10.0, digits - entries.needed.digits));
    for (int64_t& cost : store.costs)
      if (cost != kInfinity && cost != 0) cost /= step;
    return entries.needed;
  }
}

}  // namespace zerogap::formats
