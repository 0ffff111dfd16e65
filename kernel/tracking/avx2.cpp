#ifdef __x86_64__
#include <immintrin.h>

#include "jobs.hpp"

ZEROLOCUS_TARGET_BEGIN("avx2,fma")
namespace zerolocus::avx2 {
constexpr int width = 4;
constexpr bool has_fma = true;
#include "lanes/types.hpp"
inline Lanes mul_add(Lanes a, Lanes b, Lanes c) { return _mm256_fmadd_pd(a, b, c); }
inline Lanes neg_mul_add(Lanes a, Lanes b, Lanes c) { return _mm256_fnmadd_pd(a, b, c); }
inline bool any(Mask mask) { return _mm256_movemask_pd((Lanes)mask) != 0; }
#include "lanes/engine.hpp"
}  // namespace zerolocus::avx2
ZEROLOCUS_TARGET_END

const zerolocus::Backend zerolocus::avx2_backend{"avx2", avx2::width, avx2::track, avx2::certify};
#endif
