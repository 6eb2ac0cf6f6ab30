// The edges of a pairwise model, arranged by node for sweeps.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "stop.hpp"

namespace zerogap::grid {

// Node x owns the arcs from start[x] to start[x + 1], one for each of its edges. Those before
// split[x] lead to nodes that a sweep visits earlier. A sweep visits the parts in turn, each in
// increasing order. Only the last part has edges to others, so those can be swept side by side.
struct Graph {
  // Edge e joins ends[2e] and ends[2e + 1], which differ. It makes `threads` + 1 parts.
  // After a stop the graph is incomplete, and must be thrown away.
  Graph(int nodes, std::span<const int> ends, int threads, const Stop& stop);

  int nodes() const { return static_cast<int>(split.size()); }

  // The seeds and all nodes within `radius` edges of them, nearest first.
  std::vector<int> around(std::span<const int> seeds, int radius) const;
  // For each listed node, the number of its component in the subgraph that they induce.
  std::vector<int> components(std::span<const int> members) const;

  std::vector<int> start, split, part;  // by node
  std::vector<int> other;               // by arc: the node that it leads to
  std::vector<int> mate;                // the same edge's arc at that node
  std::vector<int> end;                 // its own node's place in `ends`
};

}  // namespace zerogap::grid
