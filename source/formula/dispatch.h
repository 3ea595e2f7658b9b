#pragma once

// Include before any Highway header. Kernels are compiled for AVX-512, AVX2 and plain scalars, and
// the machine's best is chosen at the first call. Further targets would only cost build time.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)

// The same choice, for a plain loop that the compiler vectorises.
#if defined(__x86_64__) && !defined(__clang__)
#define IFRK_WIDE __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define IFRK_WIDE
#endif
