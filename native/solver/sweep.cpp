#include "solver/sweep.hpp"

#include <limits>

#if ZEROGAP_X86
#include <immintrin.h>
#endif

// A fused multiply-add would round differently on one path.
#if defined(__clang__)
#pragma clang fp contract(off)
#elif defined(__GNUC__)
#pragma GCC optimize("fp-contract=off")
#endif

namespace zerogap {
namespace {

constexpr double kInfinite = std::numeric_limits<double>::infinity();

inline void prefetch([[maybe_unused]] const double* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

namespace portable {
struct Pack {
  static constexpr int lanes = 2;
  double a, b;
  static Pack load(const double* p) { return {p[0], p[1]}; }
  static Pack all(double x) { return {x, x}; }
  static Pack min(Pack x, Pack y) { return {x.a < y.a ? x.a : y.a, x.b < y.b ? x.b : y.b}; }
  void store(double* p) const { p[0] = a, p[1] = b; }
  Pack operator+(Pack y) const { return {a + y.a, b + y.b}; }
  Pack operator-(Pack y) const { return {a - y.a, b - y.b}; }
  Pack operator*(Pack y) const { return {a * y.a, b * y.b}; }
};
#include "solver/sweep.inl"
}  // namespace portable

#if ZEROGAP_X86
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2")
#endif
namespace avx2 {
struct Pack {
  static constexpr int lanes = 4;
  __m256d v;
  static Pack load(const double* p) { return {_mm256_load_pd(p)}; }
  static Pack all(double x) { return {_mm256_set1_pd(x)}; }
  static Pack min(Pack x, Pack y) { return {_mm256_min_pd(x.v, y.v)}; }
  void store(double* p) const { _mm256_store_pd(p, v); }
  Pack operator+(Pack y) const { return {v + y.v}; }
  Pack operator-(Pack y) const { return {v - y.v}; }
  Pack operator*(Pack y) const { return {v * y.v}; }
};
#include "solver/sweep.inl"
}  // namespace avx2
#if defined(__clang__)
#pragma clang attribute pop
#pragma clang attribute push(__attribute__((target("avx512f"))), apply_to = function)
#else
#pragma GCC target("avx512f")
#endif
namespace avx512 {
struct Pack {
  static constexpr int lanes = 8;
  __m512d v;
  static Pack load(const double* p) { return {_mm512_load_pd(p)}; }
  static Pack all(double x) { return {_mm512_set1_pd(x)}; }
  // The unmasked form trips GCC 12's warning on uninitialised values.
  static Pack min(Pack x, Pack y) { return {_mm512_maskz_min_pd(0xff, x.v, y.v)}; }
  void store(double* p) const { _mm512_store_pd(p, v); }
  Pack operator+(Pack y) const { return {v + y.v}; }
  Pack operator-(Pack y) const { return {v - y.v}; }
  Pack operator*(Pack y) const { return {v * y.v}; }
};
#include "solver/sweep.inl"
}  // namespace avx512
#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif

}  // namespace

Pass pass_for([[maybe_unused]] int lanes) {
#if ZEROGAP_X86
  if (lanes == 8) return avx512::pass;
  if (lanes == 4) return avx2::pass;
#endif
  return portable::pass;
}

}  // namespace zerogap
