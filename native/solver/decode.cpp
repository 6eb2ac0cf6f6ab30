// From the ascent's messages to an assignment.
#include <limits>

#include "solver/ascent.hpp"

namespace zerogap {
namespace {

constexpr double kInfinite = std::numeric_limits<double>::infinity();

// Arc consistency on the values and tuples that cost next to nothing after the shifts. A factor
// that would empty a domain is passed over, so a value always remains.
class Candidates {
 public:
  Candidates(const Messages& m, double tolerance)
      : m_(m),
        p_(*m.problem),
        tolerance_(tolerance),
        values_(p_.unary.size()),
        count_(p_.variables(), 0),
        queued_(p_.variables(), 0) {
    for (int x = 0; x < p_.variables(); ++x) {
      const std::span<const double> belief(m.belief.data() + m.nodes[x].values, p_.domain[x]);
      const double ceiling = std::ranges::min(belief) + tolerance;
      for (int a = 0; a < p_.domain[x]; ++a)
        if (!(belief[a] > ceiling)) values_[p_.value_start[x] + count_[x]++] = a;
    }
    for (int x = 0; x < p_.variables(); ++x)
      for (int arc : count_[x] > 1 ? p_.arcs(x) : std::span<const int>()) revise(arc);
    propagate();
  }

  std::span<const int> of(int x) const {
    return {values_.data() + p_.value_start[x], static_cast<std::size_t>(count_[x])};
  }

  void assign(int x, int a) {
    if (count_[x] == 1) return;
    values_[p_.value_start[x]] = a, count_[x] = 1;
    queue_.push_back(x);
    propagate();
  }

 private:
  void propagate() {
    while (!queue_.empty()) {
      const int y = queue_.back();
      queue_.pop_back();
      queued_[y] = 0;
      for (int own : p_.arcs(y)) {
        const int f = p_.arc_factor[own];
        for (int arc = p_.arc_start[f]; arc < p_.arc_start[f + 1]; ++arc)
          if (arc != own && count_[p_.arc_variable[arc]] > 1) revise(arc);
      }
    }
  }

  // Whether the arcs from `arc` on have candidates that complete a cheap tuple.
  bool completes(int f, int arc, int held_arc, int held, std::size_t entry, double shifted) const {
    if (arc == p_.arc_start[f + 1]) {
      const Cost cost = p_.pool[p_.table_start[f] + entry];
      return cost < kInf && static_cast<double>(cost) - shifted <= tolerance_;
    }
    const int x = p_.arc_variable[arc];
    const double* message = m_.message.data() + m_.message_at[arc];
    for (int a : arc == held_arc ? std::span<const int>(&held, 1) : of(x))
      if (completes(f, arc + 1, held_arc, held, entry * p_.domain[x] + a, shifted + message[a]))
        return true;
    return false;
  }

  void revise(int arc) {
    const int x = p_.arc_variable[arc], f = p_.arc_factor[arc];
    int* values = values_.data() + p_.value_start[x];
    int kept = 0;
    for (int i = 0; i < count_[x]; ++i)
      if (completes(f, p_.arc_start[f], arc, values[i], 0, 0)) values[kept++] = values[i];
    if (kept == 0 || kept == count_[x]) return;
    count_[x] = kept;
    if (!std::exchange(queued_[x], 1)) queue_.push_back(x);
  }

  const Messages& m_;
  const Problem& p_;
  const double tolerance_;
  std::vector<int> values_, count_, queue_;
  std::vector<char> queued_;
};

// What each value of x costs given the variables before it, and the messages from those after.
void score_values(Messages& m, int x, const Assignment& values, double* score) {
  const Problem& p = *m.problem;
  const Messages::Node& node = m.nodes[x];
  std::copy_n(m.unary.data() + node.values, node.size, score);
  for (int k = 0; k < node.degree; ++k) {
    const Messages::Link& link = m.links[node.first_link + k];
    const double* row = m.message.data() + node.messages + std::size_t(k) * node.width;
    if (k < node.with_earlier) {
      std::size_t before = 0;
      for (int arc = link.other_size ? link.arc - 1 : p.arc_start[p.arc_factor[link.arc]];
           arc < link.arc; ++arc)
        before = before * p.domain[p.arc_variable[arc]] + values[p.arc_variable[arc]];
      row = m.tables.data() + link.table + before * node.width;
      if (k >= node.earlier_only) {
        m.spread(link, values.data());
        row = m.tables.data() + link.table + before * m.inner.size() * node.width;
        for (int a = 0; a < node.size; ++a) {
          double least = kInfinite;
          for (std::size_t i = 0; i < m.inner.size(); ++i)
            least = std::min(least, row[i * node.width + a] + m.inner[i]);
          score[a] += least;
        }
        continue;
      }
    }
    for (int a = 0; a < node.size; ++a) score[a] += row[a];
  }
}

}  // namespace

Assignment Ascent::decode(double tolerance) {
  const Problem& p = *problem_;
  Assignment values(p.variables());
  double* score = m_.column.data();
  if (tolerance < 0) {
    for (int x = 0; x < p.variables(); ++x) {
      score_values(m_, x, values, score);
      values[x] = static_cast<int>(std::min_element(score, score + p.domain[x]) - score);
    }
    return values;
  }
  Candidates candidates(m_, tolerance);
  for (int x = 0; x < p.variables(); ++x) {
    if (candidates.of(x).size() > 1) score_values(m_, x, values, score);
    values[x] = std::ranges::min(candidates.of(x), {}, [&](int a) { return score[a]; });
    candidates.assign(x, values[x]);
  }
  return values;
}

}  // namespace zerogap
