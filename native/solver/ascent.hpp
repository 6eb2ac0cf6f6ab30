// Dual ascent on the basic LP by sequential reweighted message passing (TRW-S and SRMP).
//
// It runs in floating point and only proposes shifts: its bound is a guide, until the shifts are
// rounded and evaluated exactly. The Problem must be arc consistent, so that messages are finite.
#pragma once

#include <cstdlib>
#include <memory>

#include "isa.hpp"
#include "solver/problem.hpp"
#include "stop.hpp"

namespace zerogap {

// Zeroed doubles that start on a cache line.
class Lanes {
 public:
  void assign(std::size_t size);
  double* data() const { return data_; }

 private:
  std::unique_ptr<double, decltype(&std::free)> memory_{nullptr, &std::free};
  double* data_ = nullptr;
};

// What a sweep reads and writes. Rows are padded to whole vectors, and padding is never read back.
struct Messages {
  // A variable's links are ordered: factors with only earlier variables, with both, only later.
  struct Node {
    std::size_t values, messages;  // offsets; its links' messages lie together
    int size, width;               // width is size with padding
    int first_link, degree;
    int earlier_only, with_earlier;  // counts of links
  };
  struct Link {
    std::size_t table;  // for a pair: one row for each value of the other variable
    std::size_t other;  // for a pair: the other variable's message; otherwise the number of rows
    int other_size;     // 0 unless the factor is a pair
    int arc;
  };

  // From this size on, a table's rows are followed by their minima and maxima, to skip rows by.
  static constexpr int kSkipRowsFrom = 14;
  static constexpr std::size_t kFewRows = 256;

  const Problem* problem;
  std::vector<Node> nodes;
  std::vector<Link> links;
  std::vector<std::size_t> message_at;  // by arc
  std::size_t message_count = 0;
  Lanes tables, unary, belief, message;
  std::vector<double> outer, inner, column, row_shift;  // scratch
  std::vector<int> rows;                                // scratch

  // Fills outer and inner with minus the messages, summed over the variables before and after the
  // link's. With `values`, the variables before it are held there instead.
  void spread(const Link& link, const int* values);
};

class Ascent {
 public:
  Ascent(std::shared_ptr<const Problem> problem, Isa isa);

  // Passes forward and back, `count` times or until the bound exceeds `enough`. Returns the bound.
  double sweep(int count, double enough, const Stop& stop);
  // Picks values in order, each the best given those before it. With a tolerance of 0 or more, it
  // also keeps to the values and tuples within it of the best, as far as arc consistency allows.
  Assignment decode(double tolerance);
  // Each sweep goes on by this share of the last one's change, which cures slow creeping.
  double momentum = 0;
  // By slot.
  std::vector<double> shifts() const;
  // By value: how much worse it looks than its variable's best.
  std::vector<double> margins() const;

 private:
  void lay_out();
  void copy_tables();
  void extrapolate();

  std::shared_ptr<const Problem> problem_;
  Messages m_;
  Lanes previous_;  // the messages after the last sweep, once momentum is in use
  double last_bound_ = 0;
  int streak_ = 0;  // sweeps since the bound last fell
  int lanes_;
  double (*pass_)(Messages&, bool forward, const Stop&);
};

}  // namespace zerogap
