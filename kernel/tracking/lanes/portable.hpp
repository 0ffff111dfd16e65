// A backend from the compiler's generic vectors alone.
#include "types.hpp"

#ifdef __FP_FAST_FMA
constexpr bool has_fma = true;
inline Lanes mul_add(Lanes a, Lanes b, Lanes c) {
    for (int lane = 0; lane < width; ++lane) c[lane] = std::fma(a[lane], b[lane], c[lane]);
    return c;
}
#else
constexpr bool has_fma = false;
inline Lanes mul_add(Lanes a, Lanes b, Lanes c) { return a * b + c; }
#endif

inline Lanes neg_mul_add(Lanes a, Lanes b, Lanes c) {
    return has_fma ? mul_add(-a, b, c) : c - a * b;
}

inline bool any(Mask mask) {
    int64_t bits = 0;
    for (int lane = 0; lane < width; ++lane) bits |= mask[lane];
    return bits != 0;
}

#include "engine.hpp"
