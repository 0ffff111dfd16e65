#ifdef __x86_64__
#include <immintrin.h>

#include "jobs.hpp"

ZEROLOCUS_TARGET_BEGIN("avx512f,avx512dq")
namespace zerolocus::avx512 {
constexpr int width = 8;
constexpr bool has_fma = true;
#include "lanes/types.hpp"
inline Lanes mul_add(Lanes a, Lanes b, Lanes c) { return _mm512_fmadd_pd(a, b, c); }
inline Lanes neg_mul_add(Lanes a, Lanes b, Lanes c) { return _mm512_fnmadd_pd(a, b, c); }
inline bool any(Mask mask) { return _mm512_movepi64_mask((__m512i)mask) != 0; }
#include "lanes/engine.hpp"
}  // namespace zerolocus::avx512
ZEROLOCUS_TARGET_END

const zerolocus::Backend zerolocus::avx512_backend{"avx512", avx512::width, avx512::track,
                                                   avx512::certify};
#endif
