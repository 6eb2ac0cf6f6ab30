#include "formats/readers.hpp"

namespace zerogap::formats {
namespace {

class DimacsReader {
 public:
  DimacsReader(Scanner& text, Store& store, bool weighted, int64_t most_arity,
               int64_t most_variables)
      : text_(text),
        store_(store),
        weighted_(weighted),
        most_arity_(most_arity),
        most_variables_(most_variables) {}

  void read() {
    if (has_more() && next_is('p')) header();
    if (declared_ < 0 && !weighted_) {
      text_.last = text_.at;
      text_.fail(
          "the header 'p cnf' is missing; clauses that begin with a weight have the format wcnf");
    }
    while (has_more()) {
      if (std::ssize(store_.function) == declared_)
        text_.expect_end("the " + std::to_string(declared_) + " clauses of the header");
      clause();
    }
    if (std::ssize(store_.function) < declared_) {
      text_.last = text_.at;
      text_.fail("the header announces " + std::to_string(declared_) +
                 " clauses, but the file ends after " + std::to_string(store_.function.size()));
    }
    store_.domains.assign(static_cast<size_t>(variables_), 2);
  }

 private:
  bool next_is(char letter) const { return (*text_.at | 0x20) == letter; }

  void skip_comments() {
    while (!text_.at_end() && next_is('c')) text_.skip_line();
  }

  // The files of SATLIB end with a line '%' and a stray 0.
  bool has_more() {
    skip_comments();
    if (*text_.at != '%') return text_.at != text_.end;
    ++text_.at;
    if (!text_.at_end() && *text_.at == '0') ++text_.at;
    text_.expect_end("the closing '%'");
    return false;
  }

  void header() {
    if (!is_word(text_.word("'p'"), "p")) text_.unexpected("'p'");
    weighted_ = is_word(text_.word("'cnf' or 'wcnf'"), "wcnf");
    if (!weighted_ && !is_word(text_.token(), "cnf")) text_.unexpected("'cnf' or 'wcnf'");
    grow(text_.integer("the number of variables", 0, kIndexLimit));
    declared_ = text_.integer("the number of clauses", 0, kIndexLimit);
    if (weighted_ && !text_.at_line_end()) top_ = Top(text_, "the weight of hard clauses");
  }

  void grow(int64_t variables) {
    text_.check_variables(variables, most_variables_);
    variables_ = std::max(variables_, variables);
  }

  int64_t weight() {
    if (!next_is('h')) return weighted_ ? top_.cost(text_, "a whole weight") : 1;
    if (text_.word("'h'").size() > 1) text_.unexpected("a weight or 'h'");
    return kInfinity;
  }

  void clause() {
    const int64_t cost = weight(), reach = declared_ < 0 ? kIndexLimit : variables_;
    falsifying_.clear();
    bool satisfied = false;
    const int64_t stamp = 2 * (std::ssize(store_.function) + 1);
    for (;;) {
      skip_comments();
      const int64_t literal = text_.integer("a literal or the closing 0", -reach, reach);
      if (literal == 0) break;
      const auto x = static_cast<size_t>(std::abs(literal) - 1);
      if (x >= seen_.size()) {
        grow(std::abs(literal));
        seen_.resize(x + 1);
      }
      const int32_t value = literal < 0;
      if (seen_[x] >= stamp) {
        satisfied |= seen_[x] != stamp + value;
        continue;
      }
      seen_[x] = stamp + value;
      store_.scopes.push_back(static_cast<int32_t>(x));
      falsifying_.push_back(value);
    }
    text_.check_arity(std::ssize(falsifying_), most_arity_);
    if (satisfied || cost == 0)
      store_.close_placeholder();
    else if (cost == kInfinity)
      store_.close_term(function(kInfinity));
    else
      store_.close_term(function(1), cost);
  }

  int32_t function(int64_t cost) {
    shape_.assign(falsifying_.size(), 2);
    if (shape_.size() > 4) {
      store_.costs.insert(store_.costs.end(), {0, cost});
      store_.tuples.insert(store_.tuples.end(), falsifying_.begin(), falsifying_.end());
      return store_.close_sparse(shape_);
    }
    int entry = 0;
    for (const int32_t value : falsifying_) entry = 2 * entry + value;
    store_.append_costs(table_size(shape_), 0)[entry] = cost;
    return store_.close_dense(shape_);
  }

  Scanner& text_;
  Store& store_;
  bool weighted_;
  int64_t most_arity_, most_variables_;
  int64_t variables_ = 0;
  int64_t declared_ = -1;  // the number of clauses, if there is a header
  Top top_;
  std::vector<int64_t> seen_;  // by variable: the stamp of its last clause, plus its value there
  std::vector<int32_t> falsifying_, shape_;
};

}  // namespace

void read_dimacs(Scanner& text, Store& store, bool weighted, int64_t most_arity,
                 int64_t most_variables) {
  DimacsReader(text, store, weighted, most_arity, most_variables).read();
}

}  // namespace zerogap::formats
