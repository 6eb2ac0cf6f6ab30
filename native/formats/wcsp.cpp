#include "formats/readers.hpp"

namespace zerogap::formats {

WcspReader::WcspReader(Scanner& text, Store& store, int64_t most_arity)
    : text_(text), store_(store), most_arity_(most_arity) {
  const int64_t variables = text.count("the number of variables", 2);
  text.integer("the largest domain size");
  records_ = text.integer("the number of functions", 0, kIndexLimit);
  top_ = Top(text, "the upper bound");
  store.domains.reserve(static_cast<size_t>(variables));
  for (int64_t x = 0; x < variables; ++x) {
    const int64_t size = text.integer("a domain size", -kIndexLimit, kIndexLimit);
    if (size == 0) text.fail("the domain of variable " + std::to_string(x) + " is empty");
    store.domains.push_back(static_cast<int32_t>(std::abs(size)));
  }
  const size_t expected = std::min(static_cast<size_t>(records_), text.remaining() / 6);
  store.function.reserve(expected);
  store.weight.reserve(expected);
  store.scope_start.reserve(expected + 1);
  store.scopes.reserve(2 * expected);
  store.reserve_costs(std::min(text.remaining() / 8, size_t{1} << 18));
}

std::optional<std::vector<int32_t>> WcspReader::next_keyword() {
  while (std::ssize(store_.function) < records_) {
    const int64_t written = text_.integer("the arity of a function"), arity = std::abs(written);
    text_.check_room("the arity", arity, 2);
    text_.check_arity(arity, most_arity_);
    shape_.clear();
    for (int64_t i = 0; i < arity; ++i) {
      const int32_t x = text_.index("a variable index", std::ssize(store_.domains));
      store_.scopes.push_back(x);
      shape_.push_back(store_.domains[x]);
    }
    text_.skip_blanks();
    if (text_.at[0] == '-' && text_.at[1] == '1' && ends_token(text_.at[2])) {
      text_.word("-1");
      if (written < 0) text_.fail("a keyword function cannot be shared");
      return store_.close_placeholder();
    }
    const int32_t f = table();
    if (written < 0) shared_.push_back(f);
    store_.close_term(f);
  }
  return std::nullopt;
}

int32_t WcspReader::table() {
  const char* first = text_.at;
  const int64_t fallback = top_.cost(text_, "a default cost");
  const int64_t listed = text_.integer("the number of tuples");
  if (listed < 0) return shared_table(-listed);
  if (shape_.empty() && listed > 1) text_.fail("a constant lists more than one cost");
  text_.check_room("the number of tuples", listed, 2 * shape_.size() + 2);

  const char* body = text_.at;
  text_.at = first;
  Repeats::Entry& seen = repeats_.find(text_, shape_, 2 + listed * (std::ssize(shape_) + 1));
  if (seen.skip(text_, store_, shape_)) return seen.function;
  text_.at = body;
  const int32_t f = listed_table(fallback, listed);
  seen = {first, static_cast<size_t>(text_.at - first), f};
  return f;
}

int32_t WcspReader::listed_table(int64_t fallback, int64_t listed) {
  if (store_.prefers_dense(shape_, listed)) {
    int64_t* costs = store_.append_costs(table_size(shape_), fallback);
    for (int64_t row = 0; row < listed; ++row) {
      int64_t entry = 0;
      for (const int32_t d : shape_) entry = entry * d + text_.index("a value index", d);
      costs[entry] = top_.cost(text_, "a whole cost");
    }
    return store_.close_dense(shape_);
  }
  store_.costs.push_back(fallback);
  for (int64_t row = 0; row < listed; ++row) {
    for (const int32_t d : shape_) store_.tuples.push_back(text_.index("a value index", d));
    store_.costs.push_back(top_.cost(text_, "a whole cost"));
  }
  return store_.close_sparse(shape_);
}

int32_t WcspReader::shared_table(int64_t number) const {
  if (number > std::ssize(shared_))
    text_.fail("there is no shared table " + std::to_string(number) + " among the " +
               std::to_string(shared_.size()) + " defined so far");
  const int32_t f = shared_[static_cast<size_t>(number - 1)];
  if (!std::ranges::equal(store_.shape(f), shape_))
    text_.fail("shared table " + std::to_string(number) + " has the wrong shape for this scope");
  return f;
}

}  // namespace zerogap::formats
