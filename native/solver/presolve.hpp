// Reductions that keep the least total of a Problem, as long as it is below a limit.
#pragma once

#include <optional>

#include "solver/problem.hpp"
#include "stop.hpp"

namespace zerogap {

struct PresolveOptions {
  Cost limit;             // only totals below this matter
  bool dominance;         // remove a value that another can always replace
  bool substitution;      // replace a variable that is a function of another
  std::size_t work;       // the most tuples that eliminating one variable may visit
  std::size_t new_table;  // the largest table on three or more variables that it may create
};

// The way back from a reduced Problem's assignments to the original's.
struct Lift {
  // A variable that is gone, and its value for each tuple of the variables that it depended on.
  struct Rule {
    int variable;
    std::vector<int> scope;
    std::vector<std::vector<int>> labels;  // of the scope's variables, at that time
    std::vector<int> choice;
  };

  int variables = 0;                     // of the original
  std::vector<int> kept;                 // by reduced variable
  std::vector<std::vector<int>> labels;  // by reduced variable: its values in the original
  std::vector<Rule> rules;               // applied last to first

  Assignment up(const int* values) const;
  // The reverse, as far as it exists: a value that is gone becomes the first one.
  Assignment down(const int* values) const;
};

using Presolved = std::optional<std::pair<Problem, Lift>>;

// The result is arc consistent. If `stop` is reached there is none, and the log is of no use.
Presolved presolve(const Problem& p, const PresolveOptions& options, Log& log, const Stop& stop);

// Whether every value has a finite cost, and a finite tuple in each factor.
bool is_arc_consistent(const Problem& p);

}  // namespace zerogap
