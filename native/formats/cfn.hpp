// The reader of .cfn.
#pragma once

#include <optional>
#include <unordered_map>

#include "formats/cfn_tokens.hpp"
#include "formats/store.hpp"

namespace zerogap::formats {

// Stops at each function with a type, whose parameters the caller reads through this class.
class CfnReader {
 public:
  using Named = std::pair<int32_t, std::string_view>;

  // Reads the header and the variables.
  CfnReader(Scanner& text, Store& store, int64_t most_arity);

  // The scope of the next function with a type, whose term is left as a placeholder.
  std::optional<std::vector<int32_t>> next_keyword();
  // Takes a tag, if the file has tags.
  void tag(const std::string& name);
  int32_t variable();

  CfnTokens tokens;
  std::string_view name, bound;
  int digits = 0;
  std::vector<Named> variable_names, term_names;  // those that are not the default
  std::vector<std::vector<std::string_view>> value_names;

 private:
  using Index = std::unordered_map<std::string_view, int32_t>;
  enum class Body { dense, sparse, shared, keyword };
  struct Loan {
    int32_t term;
    std::string_view lender;
    const char* place;
  };

  void header();
  void declare_variable();
  void scope();
  Body body();
  int32_t dense_table();
  int32_t sparse_table();
  int32_t value(int32_t x);
  int32_t resolve(const Token& token, const Index& names, char prefix, int64_t size,
                  const char* what) const;
  void finish();

  Scanner& text_;
  Store& store_;
  int64_t most_arity_;
  bool tagged_ = false;
  Index variables_;
  std::vector<Index> values_;  // filled on first use
  std::vector<int32_t> shape_;
  std::vector<Named> tables_;  // the named terms that have a table of their own
  std::vector<Loan> loans_;
};

}  // namespace zerogap::formats
