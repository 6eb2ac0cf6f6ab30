#include "grid/max_flow.hpp"

#include <algorithm>
#include <limits>
#include <vector>

#include "grid/buffer.hpp"

namespace zerogap::grid {
namespace {

constexpr int kNone = -1, kRoot = -2, kOrphan = -3;
constexpr std::size_t kBlock = 4096;
constexpr int kFar = std::numeric_limits<int>::max();

// As numbers, they turn an arc towards the root into the arc that carries flow: `arc ^ tree`.
enum Tree : std::uint8_t { kSink = 0, kSource = 1, kFree = 2 };

struct Node {
  int first;   // of its arcs
  int parent;  // the arc towards its root
  int stamp;   // when `depth` was last known to be right
  int depth;
};

template <class Amount>
class Flow {
 public:
  Flow(std::span<const int> ends, Amount* room, std::span<Amount> excess, std::uint8_t* tree,
       const Stop& stop)
      : ends_(ends),
        room_(room),
        excess_(excess),
        tree_(tree),
        stop_(stop),
        nodes_(buffer<Node>(excess.size())),
        next_(buffer<int>(ends.size())),
        is_active_(excess.size()) {}

  bool run() {
    if (!plant()) return false;
    std::vector<int> round;
    while (!active_.empty() || enlist()) {
      round.clear();
      round.swap(active_);
      for (int x : round) {
        for (int bridge; tree_[x] != kFree && (bridge = grow(x)) != kNone;) {
          augment(bridge);
          for (std::size_t i = 0; i < orphans_.size(); ++i) {
            adopt(orphans_[i]);
            if (is_stopped()) return false;
          }
          orphans_.clear();
        }
        is_active_[x] = false;
        if (is_stopped()) return false;
      }
    }
    return true;
  }

 private:
  int head(int arc) const { return ends_[arc ^ 1]; }
  bool is_stopped() { return ++ticks_ % 1024 == 0 && stop_.reached(); }

  void activate(int x) {
    if (!is_active_[x]) active_.push_back(x);
    is_active_[x] = true;
  }

  // Queues a few of the nodes that `plant` marked, so that the work on them stays in the cache.
  bool enlist() {
    for (; enlisted_ < excess_.size() && active_.size() < kBlock; ++enlisted_)
      if (is_active_[enlisted_]) active_.push_back(static_cast<int>(enlisted_));
    return !active_.empty();
  }

  void push(int arc, Amount amount) { room_[arc] -= amount, room_[arc ^ 1] += amount; }

  // Saturates the paths of one edge, and marks as active only the nodes where a tree ends.
  bool plant() {
    const int count = static_cast<int>(excess_.size()), arcs = static_cast<int>(ends_.size());
    std::fill_n(nodes_.get(), count, Node{kNone, kRoot, 0, 1});
    for (int arc = 0; arc < arcs; ++arc) {
      if (arc % 65536 == 0 && stop_.reached()) return false;
      const int x = ends_[arc], y = head(arc);
      next_[arc] = nodes_[x].first, nodes_[x].first = arc;
      if (excess_[x] > 0 && excess_[y] < 0) {
        const Amount amount = std::min({excess_[x], -excess_[y], room_[arc]});
        push(arc, amount);
        excess_[x] -= amount, excess_[y] += amount;
      }
    }
    for (int x = 0; x < count; ++x)
      tree_[x] = excess_[x] > 0 ? kSource : excess_[x] < 0 ? kSink : kFree;
    for (int arc = 0; arc < arcs; arc += 2) {
      if (tree_[ends_[arc]] == tree_[head(arc)]) continue;
      for (int x : {ends_[arc], head(arc)})
        if (tree_[x] != kFree) is_active_[x] = true;
    }
    return true;
  }

  // Claims the free neighbours of x, until it finds an arc from the source's tree to the sink's.
  int grow(int x) {
    const int tree = tree_[x];
    const Node& node = nodes_[x];
    for (int arc = node.first; arc != kNone; arc = next_[arc]) {
      if (room_[arc ^ 1 ^ tree] == 0) continue;
      const int y = head(arc);
      Node& other = nodes_[y];
      if (tree_[y] == kFree) {
        tree_[y] = static_cast<std::uint8_t>(tree);
        activate(y);
      } else if (tree_[y] != tree) {
        return arc ^ 1 ^ tree;
      } else if (other.stamp > node.stamp || other.depth <= node.depth) {
        continue;
      }
      other.parent = arc ^ 1, other.stamp = node.stamp, other.depth = node.depth + 1;
    }
    return kNone;
  }

  void orphan(int x) {
    nodes_[x].parent = kOrphan;
    orphans_.push_back(x);
  }

  void augment(int bridge) {
    if (++now_ == kFar) restart_clock();
    Amount amount = room_[bridge];
    for (int tree : {kSink, kSource}) {
      int x = head(bridge ^ tree);
      for (int arc; (arc = nodes_[x].parent) != kRoot; x = head(arc))
        amount = std::min(amount, room_[arc ^ tree]);
      amount = std::min(amount, tree == kSource ? excess_[x] : -excess_[x]);
    }
    push(bridge, amount);
    for (int tree : {kSink, kSource}) {
      int x = head(bridge ^ tree);
      for (int arc; (arc = nodes_[x].parent) != kRoot; x = head(arc)) {
        push(arc ^ tree, amount);
        if (room_[arc ^ tree] == 0) orphan(x);
      }
      excess_[x] += tree == kSource ? -amount : amount;
      if (excess_[x] == 0) orphan(x);
    }
    std::ranges::reverse(orphans_);  // those nearest the roots first
  }

  void restart_clock() {
    for (std::size_t x = 0; x < excess_.size(); ++x) nodes_[x].stamp = 0, nodes_[x].depth = 1;
    now_ = 1;
  }

  // How far x is from its root, or kFar if an orphan lies between.
  int depth_of(int x) {
    int depth = 0;
    for (int y = x;; y = head(nodes_[y].parent), ++depth) {
      Node& node = nodes_[y];
      if (node.parent == kOrphan) return kFar;
      if (node.parent == kRoot) node.stamp = now_, node.depth = 1;
      if (node.stamp == now_) {
        depth += node.depth;
        break;
      }
    }
    for (int y = x, left = depth; nodes_[y].stamp != now_; y = head(nodes_[y].parent))
      nodes_[y].stamp = now_, nodes_[y].depth = left--;
    return depth;
  }

  void adopt(int x) {
    const int tree = tree_[x];
    Node& node = nodes_[x];
    int best = kNone, least = kFar;
    for (int arc = node.first; arc != kNone; arc = next_[arc]) {
      if (room_[arc ^ tree] == 0 || tree_[head(arc)] != tree) continue;
      if (const int depth = depth_of(head(arc)); depth < least) best = arc, least = depth;
    }
    if (best != kNone) {
      node.parent = best, node.stamp = now_, node.depth = least + 1;
      return;
    }
    tree_[x] = kFree;
    for (int arc = node.first; arc != kNone; arc = next_[arc]) {
      const int y = head(arc);
      if (tree_[y] != tree) continue;
      if (room_[arc ^ tree] != 0) activate(y);
      if (nodes_[y].parent == (arc ^ 1)) orphan(y);
    }
  }

  std::span<const int> ends_;
  Amount* room_;
  std::span<Amount> excess_;
  std::uint8_t* tree_;
  const Stop& stop_;
  std::unique_ptr<Node[]> nodes_;
  std::unique_ptr<int[]> next_;  // by arc: the next from the same node
  std::vector<bool> is_active_;
  std::vector<int> active_, orphans_;
  std::size_t enlisted_ = 0;  // each active node before this one is queued
  int now_ = 0;
  unsigned ticks_ = 0;
};

}  // namespace

template <class Amount>
bool max_flow(std::span<const int> ends, Amount* room, std::span<Amount> excess, std::uint8_t* side,
              const Stop& stop) {
  const bool is_maximal = Flow<Amount>(ends, room, excess, side, stop).run();
  for (std::size_t x = 0; x < excess.size(); ++x) side[x] = side[x] == kSource;
  return is_maximal;
}

template bool max_flow(std::span<const int>, std::int32_t*, std::span<std::int32_t>, std::uint8_t*,
                       const Stop&);
template bool max_flow(std::span<const int>, std::int64_t*, std::span<std::int64_t>, std::uint8_t*,
                       const Stop&);

}  // namespace zerogap::grid
