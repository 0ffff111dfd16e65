// What a backend's source includes before it turns on its own instructions.
#pragma once

#ifdef __SSE__
#include <xmmintrin.h>
#endif

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <new>
#include <type_traits>

#include "jobs.hpp"
#include "path.hpp"

namespace zerolocus {

// While this lives, subnormal numbers count as zero. Single precision meets them often, and x86
// takes a hundred cycles for each. Certificates never run under it.
class FlushToZero {
#ifdef __SSE__
  public:
    FlushToZero() { _mm_setcsr(saved_ | 0x8040); }
    ~FlushToZero() { _mm_setcsr(saved_); }

  private:
    const unsigned saved_ = _mm_getcsr();
#endif
};

}  // namespace zerolocus

#ifdef __SANITIZE_ADDRESS__
#define ZEROLOCUS_INLINE inline
#else
#define ZEROLOCUS_INLINE [[gnu::always_inline]] inline
#endif

// Code between these is compiled for the given instructions. The standard headers come before it,
// so that the inline functions which the linker merges never use them.
#define ZEROLOCUS_PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define ZEROLOCUS_TARGET_BEGIN(features) \
    ZEROLOCUS_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define ZEROLOCUS_TARGET_END ZEROLOCUS_PRAGMA(clang attribute pop)
#else
#define ZEROLOCUS_TARGET_BEGIN(features) \
    ZEROLOCUS_PRAGMA(GCC push_options) ZEROLOCUS_PRAGMA(GCC target(features))
#define ZEROLOCUS_TARGET_END ZEROLOCUS_PRAGMA(GCC pop_options)
#endif
