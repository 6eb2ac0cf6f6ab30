// The floating-point loops over a relaxation. zerogap/relax/regions.py describes its form.
#pragma once

#include <cstdint>
#include <optional>

#include "solver/problem.hpp"
#include "stop.hpp"

namespace zerogap {

using Index = std::int64_t;
using Indices = std::vector<Index>;

class Regions {
 public:
  // Views of arrays that outlive this object.
  struct Layout {
    std::span<const Index> value_start, unary;                   // by child; by value
    std::span<const Index> link_start, table_start, table_size;  // by parent
    std::span<const Index> pool;
    // By link: an entry's value is entry / outer % (size / width) * width + entry / inner % width.
    std::span<const Index> child, outer, inner, width;
  };

  explicit Regions(const Layout& layout);

  // Arc consistency. Returns the values removed, in order, each followed by the link at which it
  // had no support, or by -1 if its own cost is infinite.
  Indices prune(const Stop& stop);
  // Sweeps over the children, forward and back in turn. Each child pools its parents' soft minima,
  // and shares them out evenly. At temperature 0 this cannot lower the bound.
  void balance(std::span<double> shifts, double temperature, int sweeps, const Stop& stop);
  // Pairs of a parent and an entry, in order. They include every live entry whose shifted cost is,
  // in exact arithmetic, within `tolerance` of its parent's least. Nothing if there are over
  // `most`.
  std::optional<Indices> cheap(std::span<const double> shifts, double tolerance, std::size_t most,
                               const Stop& stop);

  // The slots of some entries: for each in turn, one for each link of its parent.
  Indices slots_of(std::span<const Index> parents, std::span<const Index> entries) const;
  std::size_t slots() const { return static_cast<std::size_t>(slot_start_.back()); }

 private:
  Index size(Index child) const { return at_.value_start[child + 1] - at_.value_start[child]; }
  void load(std::span<const double> shifts);
  std::span<const double> shifted(Index parent, Index skipped_link);
  void receive(Index link, double temperature);

  Layout at_;
  Indices slot_start_{0}, parent_, map_start_;  // by link
  Indices incident_start_, incident_;           // the links of each child
  std::vector<std::uint32_t> maps_;             // the value of each entry; links share them
  std::vector<char> alive_;                     // by value
  std::vector<double> shifts_;                  // by slot; minus infinity at a dead value
  std::vector<double> table_, sums_;            // scratch
};

// The problem on the flagged values, with its factors in the same order.
Problem narrowed(const Problem& p, const bool* keep);

}  // namespace zerogap
