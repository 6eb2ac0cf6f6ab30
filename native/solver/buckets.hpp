// Variable elimination with bounded tables (mini-buckets with moment matching).
//
// A bucket whose joint table would be too large is split, and each part is minimised alone. That
// gives a lower bound, and a shift of all costs: an assignment's total is the bound plus, for each
// variable, the excess of its bucket's inputs over its outputs. Each excess is at least 0, and
// depends only on the variable and its context in the elimination tree.
#pragma once

#include <memory>

#include "solver/problem.hpp"
#include "solver/table.hpp"

namespace zerogap {

class Buckets {
 public:
  // Only plans: no table is computed yet. No joint table has more than `largest` tuples, unless one
  // of the problem's own does.
  Buckets(std::shared_ptr<const Problem> problem, std::vector<int> order, double largest);

  bool is_exact() const { return exact_; }
  double work() const { return work_; }          // table entries that build() reads
  double entries() const { return entries_; }    // and keeps
  double planning() const { return planning_; }  // the work done so far

  // Returns false if it was stopped, after which the object is of no use.
  bool build(int threads, const Stop& stop);
  Cost bound() const { return bound_; }
  // Each variable takes its value of least excess, which is optimal if no bucket was split.
  Assignment decode() const;

 private:
  friend class TreeSearch;

  struct Part {
    std::vector<int> inputs, scope;  // the scope leaves out the bucket's variable
    int output;
  };
  struct Bucket {
    std::vector<int> inputs;
    std::vector<Part> parts;
    std::vector<int> context, children;
  };

  std::vector<int> unite(const std::vector<int>& a, const std::vector<int>& b) const;
  double size(const std::vector<int>& scope) const;
  void place(int table);
  void plan(int x, double largest);
  void eliminate(int x, int threads, const Stop& stop);
  // For each value of x, given values for its context.
  void excess(int x, const int* values, Cost* out) const;

  std::shared_ptr<const Problem> problem_;
  std::vector<int> order_, rank_, roots_;
  std::vector<Table> tables_;
  std::vector<Bucket> buckets_;
  bool exact_ = true;
  double work_ = 0, entries_ = 0, planning_ = 0;
  Cost bound_ = 0;
};

}  // namespace zerogap
