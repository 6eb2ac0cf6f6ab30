#include "grid/messages.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>

#include "grid/envelopes.hpp"

#if ZEROGAP_X86
#include <immintrin.h>
#endif

// Unlike memcpy, a store through such a type is known to change words only.
#ifdef __GNUC__
#define ZEROGAP_UNALIGNED __attribute__((aligned(2)))
#else
#define ZEROGAP_UNALIGNED
#endif

namespace zerogap::grid {
namespace {

namespace portable {
constexpr int kBytes = 16;
#include "grid/messages.inl"
}  // namespace portable

#if ZEROGAP_X86
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2")
#endif
namespace avx2 {
constexpr int kBytes = 32;
#include "grid/messages.inl"
}  // namespace avx2
#if defined(__clang__)
#pragma clang attribute pop
#pragma clang attribute push(__attribute__((target("avx512f,avx512vl,avx512bw,avx512dq"))), \
                             apply_to = function)
#else
#pragma GCC target("avx512f,avx512vl,avx512bw,avx512dq")
#endif
namespace avx512 {
constexpr int kBytes = 64;
#include "grid/messages.inl"
}  // namespace avx512
#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif

}  // namespace

bool run(const Messages& messages, const Job& job, [[maybe_unused]] Isa isa) {
#if ZEROGAP_X86
  const int bytes = messages.stride * messages.word_bytes;
  isa = std::min(isa, best_isa());
  if (isa >= Isa::avx512 && bytes >= 64) return avx512::run(messages, job);
  if (isa >= Isa::avx2 && bytes >= 32) return avx2::run(messages, job);
#endif
  return portable::run(messages, job);
}

}  // namespace zerogap::grid
