// Choosing an instruction set at run time. The build itself targets the baseline processor.
#pragma once

#if defined(__x86_64__) && defined(__GNUC__)
#define ZEROGAP_X86 1
#define ZEROGAP_AVX2 __attribute__((target("avx2,bmi,bmi2,fma"), flatten))
#define ZEROGAP_AVX512 \
  __attribute__((target("avx512f,avx512vl,avx512bw,avx512dq,avx2,bmi,bmi2,fma"), flatten))
#else
#define ZEROGAP_X86 0
#endif

namespace zerogap {

enum class Isa { portable, avx2, avx512 };

inline Isa best_isa() {
#if ZEROGAP_X86
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2") ||
      !__builtin_cpu_supports("fma"))
    return Isa::portable;
  const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                    __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq");
  return wide ? Isa::avx512 : Isa::avx2;
#else
  return Isa::portable;
#endif
}

}  // namespace zerogap
