// Smoothed dual ascent on regions: variables, pairs, the problem's factors, and added triples.
//
// With minima replaced by soft minima at some temperature, block ascent cannot stall, and tends to
// the LP's optimum as the temperature falls. Like Ascent, it only proposes shifts.
#pragma once

#include <map>
#include <memory>
#include <optional>

#include "solver/problem.hpp"
#include "stop.hpp"

namespace zerogap {

class Clusters {
 public:
  explicit Clusters(std::shared_ptr<const Problem> problem);

  // Runs some rounds, each of a few sweeps. Returns the bound that the shifts would give.
  double run(double temperature, int rounds, const Stop& stop);
  // The smoothed bound, which is lower, and which the ascent maximises.
  double soft_bound() const { return reported_soft_; }
  std::size_t entries() const { return weights_.size(); }
  std::uint64_t work = 0;

  // By value: its share of its variable, in an approximate solution of the LP.
  std::vector<double> marginals() const;
  // Adds the triples of cycles that this solution violates. Returns how many were new.
  int add_cycles(std::size_t largest_triple, std::size_t most_entries, const Stop& stop);

  // The sum of the shifts' sizes.
  double reach() const;
  // The problem times `factor`, after the rounded shifts; nothing if that leaves its range.
  std::optional<Problem> transferred(Cost factor, Log& log) const;

 private:
  friend class CycleFinder;

  struct Region {
    std::vector<int> scope;
    const Cost* costs;  // null for a region that starts at zero
    std::size_t start, size;
    std::vector<int> from_parents, to_children;  // links
  };
  struct Link {
    int parent, child;
    std::size_t message, map;  // map: the child's entry for each of the parent's
  };

  int add_region(std::vector<int> scope, const Cost* costs);
  int pair_region(int x, int y);
  void link(int parent, int child);
  void link_pairs(int region, bool all);
  bool add_triple(int x, int y, int z);
  double weigh(double temperature);
  void balance(const Region& region);

  std::shared_ptr<const Problem> problem_;
  std::vector<Region> regions_;
  std::vector<Link> links_;
  std::map<std::vector<int>, int> by_scope_;
  std::map<std::vector<int>, std::size_t> map_by_layout_;
  std::map<std::pair<int, int>, int> pair_uses_;
  std::vector<std::uint32_t> maps_;
  std::vector<double> weights_;            // exp(-cost / temperature), by region
  std::vector<double> messages_, before_;  // cost moved from parent to child; and a round ago
  std::vector<double> ratios_, sums_;      // this round's messages as factors; scratch
  std::size_t linked_entries_ = 0;
  double soft_ = 0, reported_soft_ = 0, temperature_ = 0;
  int streak_ = 0;
  bool has_all_pairs_ = false;
};

}  // namespace zerogap
