#include "solver/table.hpp"

#include <thread>

#include "huge_pages.hpp"
#include "isa.hpp"

namespace zerogap {
namespace {

constexpr std::size_t kBlock = 512;  // entries handled at once, to stay in the first cache
constexpr std::size_t kThreadsFrom = 1 << 17;

// How one table is read while the joint scope is walked block by block.
struct Cursor {
  const Cost* costs;
  std::vector<std::size_t> outer_stride;
  std::vector<std::uint32_t> offset;  // by entry of the block
  std::size_t base = 0;
  bool in_block, in_outer, contiguous;

  Cursor(const std::vector<int>& domain, const Table& table, std::span<const int> outer,
         std::span<const int> inner)
      : costs(table.costs.data()), offset{0} {
    for (int x : outer) outer_stride.push_back(stride_of(domain, table.scope, x));
    for (auto x = inner.rbegin(); x != inner.rend(); ++x) {
      const std::size_t stride = stride_of(domain, table.scope, *x), old = offset.size();
      offset.resize(old * domain[*x]);
      for (std::size_t i = old; i < offset.size(); ++i)
        offset[i] = static_cast<std::uint32_t>(offset[i - old] + stride);
    }
    in_outer = std::ranges::any_of(outer_stride, [](std::size_t stride) { return stride > 0; });
    in_block = offset.back() > 0;
    contiguous = true;
    for (std::size_t i = 0; i < offset.size(); ++i) contiguous &= offset[i] == i;
  }

  void add_to(Cost* __restrict sum) const {
    const Cost* __restrict from = costs + base;
    const std::uint32_t* __restrict at = offset.data();
    const std::size_t size = offset.size();
    if (contiguous)
      for (std::size_t i = 0; i < size; ++i) sum[i] = plus(sum[i], from[i]);
    else
      for (std::size_t i = 0; i < size; ++i) sum[i] = plus(sum[i], from[at[i]]);
  }
};

// The last cursor is the output's.
inline void walk(const std::vector<int>& domain, std::span<const int> outer,
                 std::vector<Cursor>& cursors, Cost* out, const Stop* stop) {
  const Cursor& target = cursors.back();
  const std::size_t size = target.offset.size();
  const std::span<Cursor> inputs(cursors.data(), cursors.size() - 1);
  std::vector<Cost> common(size, 0), block(size);
  for (const Cursor& input : inputs)
    if (!input.in_outer) input.add_to(common.data());
  std::vector<int> values(outer.size(), 0);
  for (std::size_t done = 1; !(stop && done % 1024 == 0 && stop->reached()); ++done) {
    Cost shared = 0;
    for (const Cursor& input : inputs)
      if (input.in_outer && !input.in_block) shared = plus(shared, input.costs[input.base]);
    if (shared < kInf) {
      Cost* __restrict sum = block.data();
      for (std::size_t i = 0; i < size; ++i) sum[i] = plus(common[i], shared);
      for (const Cursor& input : inputs)
        if (input.in_outer && input.in_block) input.add_to(sum);
      Cost* __restrict to = out + target.base;
      if (target.contiguous)
        for (std::size_t i = 0; i < size; ++i) to[i] = std::min(to[i], sum[i]);
      else
        for (std::size_t i = 0; i < size; ++i)
          to[target.offset[i]] = std::min(to[target.offset[i]], sum[i]);
    }
    int i = static_cast<int>(outer.size()) - 1;
    for (; i >= 0 && ++values[i] == domain[outer[i]]; values[i--] = 0)
      for (Cursor& cursor : cursors) cursor.base -= cursor.outer_stride[i] * (values[i] - 1);
    if (i < 0) return;
    for (Cursor& cursor : cursors) cursor.base += cursor.outer_stride[i];
  }
}

#if ZEROGAP_X86
ZEROGAP_AVX2 void walk_avx2(const std::vector<int>& domain, std::span<const int> outer,
                            std::vector<Cursor>& cursors, Cost* out, const Stop* stop) {
  walk(domain, outer, cursors, out, stop);
}
ZEROGAP_AVX512 void walk_avx512(const std::vector<int>& domain, std::span<const int> outer,
                                std::vector<Cursor>& cursors, Cost* out, const Stop* stop) {
  walk(domain, outer, cursors, out, stop);
}
#endif

// Tiny tables are not worth the set-up of cursors.
void combine_small(const std::vector<int>& domain, std::span<const Table* const> inputs,
                   std::span<const int> joint, std::size_t size, Table& result) {
  Cost sum[kBlock] = {};
  std::uint32_t offset[kBlock];
  const auto locate = [&](const Table& table) {
    offset[0] = 0;
    std::size_t filled = 1;
    for (auto x = joint.rbegin(); x != joint.rend(); filled *= domain[*x++]) {
      const auto stride = static_cast<std::uint32_t>(stride_of(domain, table.scope, *x));
      for (std::size_t i = filled; i < filled * domain[*x]; ++i)
        offset[i] = offset[i - filled] + stride;
    }
  };
  for (const Table* input : inputs) {
    locate(*input);
    for (std::size_t i = 0; i < size; ++i) sum[i] = plus(sum[i], input->costs[offset[i]]);
  }
  locate(result);
  for (std::size_t i = 0; i < size; ++i)
    result.costs[offset[i]] = std::min(result.costs[offset[i]], sum[i]);
}

}  // namespace

std::size_t stride_of(const std::vector<int>& domain, std::span<const int> scope, int x) {
  std::size_t stride = 1;
  for (auto y = scope.rbegin(); y != scope.rend(); stride *= domain[*y++])
    if (*y == x) return stride;
  return 0;
}

Table combine(const std::vector<int>& domain, std::span<const Table* const> inputs,
              std::vector<int> keep, std::span<const int> drop, const Stop* stop, int threads) {
  std::vector<int> joint(drop.begin(), drop.end());
  joint.insert(joint.end(), keep.begin(), keep.end());
  std::size_t kept = 1, size = 1;
  for (int x : keep) kept *= domain[x];
  for (int x : joint) size *= domain[x];
  Table result{std::move(keep), {}};
  result.costs.reserve(kept);  // exactly, since such tables count against the memory limit
  ask_for_huge_pages(result.costs.data(), kept * sizeof(Cost));
  result.costs.assign(kept, kInf);
  if (size <= kBlock) {
    combine_small(domain, inputs, joint, size, result);
    return result;
  }

  std::size_t split = joint.size(), block = 1;
  while (split > 0 && (block < 16 || block * domain[joint[split - 1]] <= kBlock))
    block *= domain[joint[--split]];
  // Dropped variables go just outside the block, so that each block of the result is written once.
  if (split > drop.size())
    std::rotate(joint.begin(), joint.begin() + drop.size(), joint.begin() + split);
  const auto outer = std::span<const int>(joint).first(split);
  const auto inner = std::span<const int>(joint).subspan(split);
  std::vector<Cursor> cursors;
  for (const Table* input : inputs) cursors.emplace_back(domain, *input, outer, inner);
  cursors.emplace_back(domain, result, outer, inner);
  auto* run = walk;
#if ZEROGAP_X86
  if (const Isa isa = best_isa(); isa != Isa::portable)
    run = isa == Isa::avx2 ? walk_avx2 : walk_avx512;
#endif
  if (threads < 2 || size < kThreadsFrom || split <= drop.size()) {
    run(domain, outer, cursors, result.costs.data(), stop);
    return result;
  }
  // The first variable is kept, so its values write separate parts of the result.
  const auto take_share = [&](int first_value) {
    for (int a = first_value; a < domain[outer[0]]; a += threads) {
      std::vector<Cursor> own = cursors;
      for (Cursor& cursor : own) {
        cursor.base = a * cursor.outer_stride[0];
        cursor.outer_stride.erase(cursor.outer_stride.begin());
      }
      run(domain, outer.subspan(1), own, result.costs.data(), stop);
    }
  };
  std::vector<std::thread> helpers;
  for (int i = 1; i < std::min(threads, domain[outer[0]]); ++i) helpers.emplace_back(take_share, i);
  take_share(0);
  for (std::thread& helper : helpers) helper.join();
  return result;
}

}  // namespace zerogap
