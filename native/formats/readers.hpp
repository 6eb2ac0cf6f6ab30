// The readers of the formats that are streams of numbers. Each fills a Store.
#pragma once

#include <optional>

#include "formats/store.hpp"

namespace zerogap::formats {

// Stops at each keyword function, whose parameters the caller takes from the scanner.
class WcspReader {
 public:
  // Reads the header, from the number of variables on, and the domains.
  WcspReader(Scanner& text, Store& store, int64_t most_arity);

  // The scope of the next keyword function, whose term is left as a placeholder.
  std::optional<std::vector<int32_t>> next_keyword();
  const std::string& top() const { return top_.digits(); }

 private:
  int32_t table();
  int32_t listed_table(int64_t fallback, int64_t listed);
  int32_t shared_table(int64_t number) const;

  Scanner& text_;
  Store& store_;
  int64_t most_arity_;
  int64_t records_ = 0;
  Top top_;
  Repeats repeats_;
  std::vector<int32_t> shape_;
  std::vector<int32_t> shared_;  // the registered functions
};

struct Rounding {
  int digits = 0;     // costs count in units of 10^-digits
  bool exact = true;  // no entry was changed by rounding
};

// Energies are rounded to `digits` decimals, or fewer where their range demands it.
Rounding read_uai(Scanner& text, Store& store, bool logarithms, int digits, int64_t most_arity);

// Only a `weighted` file may lack a header. A header has the last word.
void read_dimacs(Scanner& text, Store& store, bool weighted, int64_t most_arity,
                 int64_t most_variables);

struct Quadratic {
  int64_t variables = 0;  // negative if they are +1 and -1
  bool maximise = false;
  std::vector<int32_t> pairs;
  std::vector<int64_t> mantissas, exponents;  // of the pairs' weights
};

Quadratic read_qpbo(Scanner& text, int64_t most_variables);

}  // namespace zerogap::formats
