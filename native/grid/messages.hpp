// Message passing on a pairwise model, in integers of 16, 32 or 64 bits.
//
// Each arc holds a shift: cost moved from its edge to its node. Any shifts give a valid bound, and
// no visit lowers it. Every instruction set and every form of table computes the same numbers.
//
// Range. Let C be the largest weighted cost of an edge, and B the most that a node's unary costs
// and its edges' C sum to. A pulled shift lies in [0, C], a pushed one in [-B, C], and nothing
// that is computed passes B + 2C in size. The caller makes sure that this fits the word.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "grid/graph.hpp"
#include "isa.hpp"
#include "stop.hpp"

namespace zerogap::grid {

enum class Form { dense, linear, quadratic, tree };

// What is known about the one table that all edges share, unless the form is dense.
struct Structure {
  Form form;
  std::int64_t slope;  // linear and quadratic: the cost at distance 1
  int band;            // the greatest distance whose cost is below the largest; 0 for Potts
  std::vector<int> order, parent;  // tree: the labels, each after its parent; the parent by label
};

enum class Visit {
  forward,   // pull from the earlier neighbours, and push to the later ones
  backward,  // the reverse, on the nodes from last to first; it must follow `forward`
  spread,    // pull from all neighbours and push to all; no `forward` may follow
  gather,    // pull from all neighbours; `forward` may follow again
  decode,    // choose a label, given those of the earlier neighbours
  polish,    // choose a label, given those of all neighbours
  measure,   // find the minima of the node and its earlier edges, and the slack of `values`
  message,   // the items are arcs: write what each would pull, not normalised, to `numbers`
};

// Arrays of words have rows of `stride` words, of which the first `labels` count.
struct Messages {
  const Graph* graph;
  Structure structure;
  int labels, stride, word_bytes;
  const void* unary;   // a row for each node; not negative
  void* shifts;        // a row for each arc
  const void* weight;  // a word for each arc
  const int* table;    // by arc, for the dense form; the others use table 0
  const void* rows;    // by table and the other node's label: a row of costs, not negative
  const void* range;   // a word for each table: its largest cost
};

struct Job {
  Visit visit;
  std::span<const int> items;
  int* values;            // by node: decode, polish and measure
  std::int64_t* numbers;  // measure: the sums of the minima and of the slacks, for each item
  const Stop* stop;
};

// Returns false if it was stopped. A row takes 16 or 32 bytes, or a multiple of 64.
bool run(const Messages& messages, const Job& job, Isa isa);

}  // namespace zerogap::grid
