#ifdef __x86_64__
#include <immintrin.h>

#include "backend.hpp"

ZEROLOCUS_TARGET_BEGIN("avx2,fma")
namespace zerolocus::avx2 {
constexpr int vector_bytes = 32;
constexpr bool has_fma = true;
#include "lanes/vectors.hpp"
inline namespace native {
inline Floats mul_add(Floats a, Floats b, Floats c) { return _mm256_fmadd_ps(a, b, c); }
inline Floats neg_mul_add(Floats a, Floats b, Floats c) { return _mm256_fnmadd_ps(a, b, c); }
inline bool any(FloatMask mask) { return _mm256_movemask_ps((Floats)mask) != 0; }
inline Doubles mul_add(Doubles a, Doubles b, Doubles c) { return _mm256_fmadd_pd(a, b, c); }
inline Doubles neg_mul_add(Doubles a, Doubles b, Doubles c) { return _mm256_fnmadd_pd(a, b, c); }
inline bool any(DoubleMask mask) { return _mm256_movemask_pd((Doubles)mask) != 0; }
}  // namespace native
#include "lanes/engine.hpp"
}  // namespace zerolocus::avx2
ZEROLOCUS_TARGET_END

const zerolocus::Backend zerolocus::avx2_backend{"avx2", avx2::full::width, avx2::track,
                                                 avx2::certify};
#endif
