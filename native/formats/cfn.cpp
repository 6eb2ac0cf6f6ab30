#include "formats/cfn.hpp"

#include <charconv>

namespace zerogap::formats {
namespace {

std::optional<int64_t> whole_number(std::string_view text) {
  int64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

// The i of a name such as x12, or -1.
int64_t default_index(std::string_view name, char prefix) {
  if (name.size() < 2 || name[0] != prefix || (name[1] == '0' && name.size() > 2)) return -1;
  return is_digit(name[1]) ? whole_number(name.substr(1)).value_or(-1) : -1;
}

}  // namespace

CfnReader::CfnReader(Scanner& text, Store& store, int64_t most_arity)
    : tokens(text), text_(text), store_(store), most_arity_(most_arity) {
  tokens.open("'{'");
  tagged_ = tokens.peek("'problem'").kind == Token::word;
  header();
  tag("variables");
  tokens.open("'{' before the variables");
  while (!tokens.closes("a variable or '}'")) declare_variable();
  values_.resize(store.domains.size());
  tag("functions");
  tokens.open("'{' before the functions");
  store.reserve_costs(text.remaining() / 4);
}

void CfnReader::tag(const std::string& name) {
  if (!tagged_) return;
  const std::string what = "the tag '" + name + "'";
  if (!is_word(tokens.word(what.c_str()).text, name)) text_.unexpected(what.c_str());
}

void CfnReader::header() {
  tag("problem");
  tokens.open("'{' before the name");
  tag("name");
  name = tokens.word("the name of the problem").text;
  tag("mustbe");
  bound = tokens.word("a bound such as <100.0").text;
  if (bound.find_first_of("<>") != 0 || bound.find_first_not_of("+-.0123456789", 1) != bound.npos ||
      bound.size() > 400 || Decimal::parse(bound.substr(1)).kind != Decimal::finite)
    text_.unexpected("a bound such as <100.0");
  digits = static_cast<int>(bound.size() - 1 - std::min(bound.find('.'), bound.size() - 1));
  if (digits > 18) text_.fail("the bound has more than 18 decimals");
  tokens.close(tokens.peek("'}'").is_index()
                   ? "'}' after the bound, which cannot have a decimal comma"
                   : "'}' after the bound");
}

void CfnReader::declare_variable() {
  const auto x = static_cast<int32_t>(store_.domains.size());
  Token token = tokens.next("a variable");
  if (token.kind == Token::word && (token.is_key || token.escaped || !whole_number(token.text))) {
    if (!variables_.emplace(token.text, x).second)
      text_.fail("two variables have the name " + quoted(token.text));
    if (default_index(token.text, 'x') != x) variable_names.emplace_back(x, token.text);
    token = tokens.next("a domain");
  }
  auto& names = value_names.emplace_back();
  int64_t size = 0;
  if (token.kind == Token::open) {
    while (!tokens.closes("a value or ']'")) names.push_back(tokens.word("a value's name").text);
    auto sorted = names;
    std::ranges::sort(sorted);
    if (const auto twice = std::ranges::adjacent_find(sorted); twice != sorted.end())
      text_.fail("two values of a variable have the name " + quoted(*twice));
    size = std::ssize(names);
  } else {
    size = whole_number(token.text).value_or(kInfinity);
    if (size < -kIndexLimit || size > kIndexLimit) text_.unexpected("a domain size or a list");
  }
  if (size == 0) text_.fail("the domain of variable " + std::to_string(x) + " is empty");
  store_.domains.push_back(static_cast<int32_t>(std::abs(size)));
}

int32_t CfnReader::resolve(const Token& token, const Index& names, char prefix, int64_t size,
                           const char* what) const {
  const bool is_index = token.is_index();
  const auto named = is_index && !token.in_quotes ? names.end() : names.find(token.text);
  int64_t index = is_index ? whole_number(token.text).value_or(-1) : -1;
  if (named != names.end()) {
    if (index >= 0 && index < size && index != named->second)
      text_.fail(quoted(token.text) + " is the name of one " + what + " and the index of another");
    return named->second;
  }
  if (!is_index && prefix) index = default_index(token.text, prefix);
  if (index < 0 || index >= size)
    text_.fail(std::string("there is no ") + what + " " + quoted(token.text) + " among " +
               std::to_string(size));
  return static_cast<int32_t>(index);
}

int32_t CfnReader::variable() {
  const Token token = tokens.word("a variable");
  const int32_t x = resolve(token, variables_, 'x', std::ssize(store_.domains), "variable");
  if (!token.is_index() && !variables_.contains(token.text) &&
      std::ranges::binary_search(variable_names, x, {}, &Named::first))
    text_.fail("there is no variable " + quoted(token.text));
  return x;
}

int32_t CfnReader::value(int32_t x) {
  const Token token = tokens.word("a value");
  const auto& names = value_names[x];
  if (values_[x].empty() && (token.in_quotes || !token.is_index()))
    for (int32_t a = 0; a < std::ssize(names); ++a) values_[x].emplace(names[a], a);
  return resolve(token, values_[x], names.empty() ? 'v' : 0, store_.domains[x], "value");
}

std::optional<std::vector<int32_t>> CfnReader::next_keyword() {
  while (!tokens.closes("a function or '}'")) {
    const auto t = static_cast<int32_t>(store_.function.size());
    std::optional<std::string_view> label;
    if (const Token first = tokens.next("a function"); first.kind == Token::word) {
      label = first.text;
      if (default_index(*label, 'f') != t) term_names.emplace_back(t, *label);
      tokens.open("'{' after a function's name");
    }
    scope();
    const Body kind = body();
    if (kind == Body::keyword) return store_.close_placeholder();
    if (kind == Body::shared) {
      const std::string_view lender = tokens.word("a function's name").text;
      loans_.push_back({t, lender, text_.last});
      store_.close_term(-1);
    } else {
      store_.close_term(kind == Body::dense ? dense_table() : sparse_table());
      if (label) tables_.emplace_back(t, *label);
    }
    tokens.close("'}' after a function");
  }
  finish();
  return std::nullopt;
}

void CfnReader::scope() {
  tag("scope");
  tokens.open("'[' before the scope");
  shape_.clear();
  while (!tokens.closes("a variable or ']'")) {
    store_.scopes.push_back(variable());
    shape_.push_back(store_.domains[store_.scopes.back()]);
  }
  text_.check_arity(std::ssize(shape_), most_arity_);
}

CfnReader::Body CfnReader::body() {
  if (tagged_) {
    const char* what = "the tag 'costs', 'defaultcost' or 'type'";
    const std::string_view label = tokens.word(what).text;
    if (is_word(label, "type")) return Body::keyword;
    if (is_word(label, "defaultcost")) return Body::sparse;
    if (!is_word(label, "costs")) text_.unexpected(what);
    return tokens.peek("the costs").kind == Token::open ? Body::dense : Body::shared;
  }
  const Token first = tokens.next("the costs");
  const char* place = text_.last;
  const bool opens = first.kind == Token::word && tokens.peek("'}'").kind == Token::open;
  text_.at = place;
  if (first.kind == Token::open) return Body::dense;
  return !opens ? Body::shared : first.is_number() ? Body::sparse : Body::keyword;
}

int32_t CfnReader::dense_table() {
  tokens.open("'[' before the costs");
  int64_t found = 0;
  for (; !tokens.closes("a cost or ']'"); ++found) store_.costs.push_back(tokens.cost(digits));
  if (const int64_t size = table_size(shape_); found != size)
    text_.fail("the table has the wrong shape: it lists " + std::to_string(found) +
               " costs, but its scope has " +
               (size == kInfinity ? "more than 2^62" : std::to_string(size)) + " tuples" +
               (found > size ? " (a decimal comma splits a cost in two)" : ""));
  if (shape_.size() > 64) text_.fail("a full table cannot have more than 64 variables");
  return store_.close_dense(shape_);
}

int32_t CfnReader::sparse_table() {
  tokens.skip_separators();
  const int64_t fallback = tokens.cost(digits);
  tag("costs");
  tokens.open("'[' before the tuples");
  const auto variables = std::span(store_.scopes).last(shape_.size());
  std::vector<int32_t> rows;
  std::vector<int64_t> costs;
  while (!tokens.closes("a tuple or ']'")) {
    for (const int32_t x : variables) rows.push_back(value(x));
    tokens.skip_separators();
    costs.push_back(tokens.cost(digits));
  }
  bool repeated = false;
  int32_t f = 0;
  if (store_.prefers_dense(shape_, std::ssize(costs))) {
    int64_t* table = store_.append_costs(table_size(shape_), fallback);
    std::vector<bool> seen(static_cast<size_t>(table_size(shape_)));
    auto row = rows.begin();
    for (const int64_t cost : costs) {
      size_t entry = 0;
      for (const int32_t d : shape_) entry = entry * static_cast<size_t>(d) + *row++;
      repeated |= seen[entry];
      seen[entry] = true;
      table[entry] = cost;
    }
    f = store_.close_dense(shape_);
  } else {
    store_.costs.push_back(fallback);
    store_.costs.insert(store_.costs.end(), costs.begin(), costs.end());
    store_.tuples.insert(store_.tuples.end(), rows.begin(), rows.end());
    f = store_.close_sparse(shape_, &repeated);
  }
  if (repeated) text_.fail("the table that ends here lists a tuple twice");
  return f;
}

// A name may be used twice. It then means the next table of that name, or failing that the last.
void CfnReader::finish() {
  tokens.skip_separators();
  // Published files lack the last bracket. Nothing else can be missing once the functions close.
  if (!text_.at_end()) tokens.close("the last '}'");
  tokens.skip_separators();
  text_.expect_end("the last '}'");
  if (loans_.empty()) return;
  std::unordered_map<std::string_view, std::vector<int32_t>> lenders;
  for (const auto& [t, label] : tables_) lenders[label].push_back(t);
  for (const Loan& loan : loans_) {
    text_.last = loan.place;
    const auto& terms = lenders[loan.lender];
    if (terms.empty()) text_.fail("no function named " + quoted(loan.lender) + " has a table");
    const int32_t f = store_.function[*std::min(std::ranges::upper_bound(terms, loan.term),
                                                std::prev(terms.end()))];
    store_.shape_of_term(static_cast<size_t>(loan.term), shape_);
    if (!std::ranges::equal(store_.shape(f), shape_))
      text_.fail("the table of " + quoted(loan.lender) + " has the wrong shape for this scope");
    store_.function[loan.term] = f;
  }
}

}  // namespace zerogap::formats
