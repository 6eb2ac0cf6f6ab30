#include "solver/ascent.hpp"

#include <limits>
#include <new>
#include <unordered_map>

#include "solver/sweep.hpp"

namespace zerogap {
namespace {

constexpr double kInfinite = std::numeric_limits<double>::infinity();

double real(Cost cost) { return cost < kInf ? static_cast<double>(cost) : kInfinite; }

std::size_t round_up(std::size_t size, std::size_t unit) { return (size + unit - 1) / unit * unit; }

// Replaces `sums` by each of them minus each value's message, in row-major order.
void extend(std::vector<double>& sums, const double* message, int size) {
  const std::size_t old = sums.size();
  sums.resize(old * size);
  for (std::size_t i = old; i-- > 0;) {
    const double sum = sums[i];
    for (int a = 0; a < size; ++a) sums[i * size + a] = sum - message[a];
  }
}

}  // namespace

void Lanes::assign(std::size_t size) {
  const std::size_t bytes = bytes_for_huge_pages((size + 8) * sizeof(double));
  memory_.reset(static_cast<double*>(std::calloc(bytes, 1)));
  if (!memory_) throw std::bad_alloc();
  ask_for_huge_pages(memory_.get(), bytes);
  data_ = reinterpret_cast<double*>(round_up(reinterpret_cast<std::uintptr_t>(memory_.get()), 64));
}

void Messages::spread(const Link& link, const int* values) {
  const Problem& p = *problem;
  const int f = p.arc_factor[link.arc];
  outer.assign(1, 0.0);
  inner.assign(1, 0.0);
  for (int arc = values ? link.arc : p.arc_start[f]; arc < p.arc_start[f + 1]; ++arc)
    if (arc != link.arc)
      extend(arc < link.arc ? outer : inner, message.data() + message_at[arc],
             p.domain[p.arc_variable[arc]]);
}

Ascent::Ascent(std::shared_ptr<const Problem> problem, Isa isa) : problem_(std::move(problem)) {
  const Problem& p = *problem_;
  const int widest = p.variables() ? std::ranges::max(p.domain) : 1;
  const double typical = static_cast<double>(p.slot_start.back()) / (p.arc_variable.size() + 1e-9);
  isa = std::min(isa, best_isa());
  lanes_ = isa == Isa::avx512 && typical > 4.5 ? 8 : isa >= Isa::avx2 && typical > 2.2 ? 4 : 2;
  pass_ = pass_for(lanes_);
  m_.problem = &p;
  m_.rows.resize(widest + 1);
  m_.column.resize(widest);
  lay_out();
  copy_tables();
}

void Ascent::lay_out() {
  const Problem& p = *problem_;
  std::size_t values = 0, messages = 0;
  m_.message_at.resize(p.arc_variable.size());
  m_.nodes.reserve(p.variables());
  reserve_large(m_.links, p.arc_variable.size());
  for (int x = 0; x < p.variables(); ++x) {
    const int width = static_cast<int>(round_up(p.domain[x], lanes_));
    Messages::Node node{values, messages, p.domain[x], width, p.incident_start[x], 0, 0, 0};
    for (int group = 0; group < 3; ++group) {
      for (int arc : p.arcs(x)) {
        const int f = p.arc_factor[arc];
        if (group != (arc == p.arc_start[f] ? 2 : arc + 1 == p.arc_start[f + 1] ? 0 : 1)) continue;
        m_.links.push_back({0, 0, 0, arc});
        m_.message_at[arc] = messages;
        messages += width;
        ++node.degree;
      }
      if (group == 0) node.earlier_only = node.degree;
      if (group == 1) node.with_earlier = node.degree;
    }
    values += width;
    m_.nodes.push_back(node);
  }
  m_.unary.assign(values);
  m_.belief.assign(values);
  m_.message.assign(m_.message_count = messages);
  for (int x = 0; x < p.variables(); ++x) {
    std::ranges::transform(p.costs(x), m_.unary.data() + m_.nodes[x].values, real);
    std::ranges::transform(p.costs(x), m_.belief.data() + m_.nodes[x].values, real);
  }
}

// Each link gets its factor's table with its own variable last, so that messages are row minima.
void Ascent::copy_tables() {
  const Problem& p = *problem_;
  std::unordered_map<std::size_t, std::size_t> placed;  // by table and position in the scope
  std::vector<const Messages::Link*> originals;
  std::size_t end = 0, most_rows = 0;
  for (Messages::Link& link : m_.links) {
    const int f = p.arc_factor[link.arc], position = link.arc - p.arc_start[f];
    const Messages::Node& node = m_.nodes[p.arc_variable[link.arc]];
    if (p.arity(f) == 2) {
      const int other = p.arc_start[f] + 1 - position;
      link.other = m_.message_at[other];
      link.other_size = p.domain[p.arc_variable[other]];
    } else {
      link.other = p.table(f).size() / node.size;
    }
    const auto [at, is_new] = placed.try_emplace(p.table_start[f] << 16 | position, end);
    link.table = at->second;
    if (!is_new) continue;
    originals.push_back(&link);
    end += p.table(f).size() / node.size * node.width;
    if (link.other_size >= Messages::kSkipRowsFrom) end += round_up(2 * link.other_size, lanes_);
    if (!link.other_size) most_rows = std::max(most_rows, p.table(f).size() / node.size);
  }
  m_.tables.assign(end);
  m_.row_shift.resize(std::min(most_rows, Messages::kFewRows));
  for (const Messages::Link* link : originals) {
    const int f = p.arc_factor[link->arc];
    const Messages::Node& node = m_.nodes[p.arc_variable[link->arc]];
    const auto table = p.table(f);
    const std::size_t inner = p.size(p.scope(f).subspan(link->arc - p.arc_start[f] + 1));
    const std::size_t rows = table.size() / node.size;
    double* out = m_.tables.data() + link->table;
    const Cost* source = table.data();
    for (std::size_t r = 0, within = 0; r < rows; ++r, ++within, ++source) {
      if (within == inner) within = 0, source += inner * (node.size - 1);
      Cost low = kInf, high = 0;
      for (int a = 0; a < node.size; ++a) {
        const Cost cost = source[a * inner];
        out[r * node.width + a] = real(cost);
        low = std::min(low, cost), high = std::max(high, cost);
      }
      if (link->other_size < Messages::kSkipRowsFrom) continue;
      out[rows * node.width + r] = real(low);
      out[rows * node.width + rows + r] = real(high);
    }
  }
}

double Ascent::sweep(int count, double enough, const Stop& stop) {
  double bound = -kInfinite;
  for (int i = 0; i < count && !(bound > enough) && !stop.reached(); ++i) {
    if (momentum > 0) extrapolate();
    pass_(m_, true, stop);
    bound = pass_(m_, false, stop);
    streak_ = bound < last_bound_ ? 0 : streak_ + 1;
    last_bound_ = bound;
  }
  return bound;
}

// Nesterov's schedule, which starts again whenever the bound falls.
void Ascent::extrapolate() {
  if (!previous_.data()) previous_.assign(m_.message_count), streak_ = 0;
  const double share = std::min(momentum, streak_ / (streak_ + 3.0));
  double* __restrict now = m_.message.data();
  double* __restrict before = previous_.data();
  for (std::size_t i = 0; i < m_.message_count; ++i) {
    const double change = now[i] - before[i];
    before[i] = now[i];
    now[i] += share * change;
  }
}

std::vector<double> Ascent::shifts() const {
  const Problem& p = *problem_;
  std::vector<double> result;
  reserve_large(result, p.slot_start.back());
  for (std::size_t arc = 0; arc < m_.message_at.size(); ++arc) {
    // A constant on an arc changes no bound, and leaving it out keeps the numbers small.
    const double* message = m_.message.data() + m_.message_at[arc];
    const int size = p.domain[p.arc_variable[arc]];
    for (int a = 0; a < size; ++a) result.push_back(message[a] - message[0]);
  }
  return result;
}

std::vector<double> Ascent::margins() const {
  std::vector<double> result;
  result.reserve(problem_->unary.size());
  for (const Messages::Node& node : m_.nodes) {
    const std::span<const double> belief(m_.belief.data() + node.values, node.size);
    const double least = std::ranges::min(belief);
    for (double value : belief) result.push_back(value - least);
  }
  return result;
}

}  // namespace zerogap
