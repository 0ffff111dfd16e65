#ifdef __x86_64__
#include <immintrin.h>

#include "backend.hpp"

ZEROLOCUS_TARGET_BEGIN("avx512f,avx512dq")
namespace zerolocus::avx512 {
constexpr int vector_bytes = 64;
constexpr bool has_fma = true;
#include "lanes/vectors.hpp"
inline namespace native {
inline Floats mul_add(Floats a, Floats b, Floats c) { return _mm512_fmadd_ps(a, b, c); }
inline Floats neg_mul_add(Floats a, Floats b, Floats c) { return _mm512_fnmadd_ps(a, b, c); }
inline bool any(FloatMask mask) { return _mm512_movepi32_mask((__m512i)mask) != 0; }
inline Doubles mul_add(Doubles a, Doubles b, Doubles c) { return _mm512_fmadd_pd(a, b, c); }
inline Doubles neg_mul_add(Doubles a, Doubles b, Doubles c) { return _mm512_fnmadd_pd(a, b, c); }
inline bool any(DoubleMask mask) { return _mm512_movepi64_mask((__m512i)mask) != 0; }
}  // namespace native
#include "lanes/engine.hpp"
}  // namespace zerolocus::avx512
ZEROLOCUS_TARGET_END

const zerolocus::Backend zerolocus::avx512_backend{"avx512", avx512::full::width, avx512::track,
                                                   avx512::certify};
#endif
