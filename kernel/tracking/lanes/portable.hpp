// A backend from the compiler's generic vectors alone.
#include "vectors.hpp"

#ifdef __FP_FAST_FMA
constexpr bool has_fma = true;
#else
constexpr bool has_fma = false;
#endif

inline namespace native {

template <class Vector>
concept IsVector = std::is_same_v<Vector, Floats> || std::is_same_v<Vector, Doubles>;

template <IsVector Vector>
ZEROLOCUS_INLINE Vector mul_add(Vector a, Vector b, Vector c) {
    if constexpr (!has_fma) return a * b + c;
    for (size_t lane = 0; lane < sizeof c / sizeof c[0]; ++lane)
        c[lane] = std::fma(a[lane], b[lane], c[lane]);
    return c;
}

template <IsVector Vector>
ZEROLOCUS_INLINE Vector neg_mul_add(Vector a, Vector b, Vector c) {
    return has_fma ? mul_add(-a, b, c) : c - a * b;
}

inline bool any(DoubleMask mask) {
    int64_t bits = 0;
    for (int lane = 0; lane < vector_bytes / 8; ++lane) bits |= mask[lane];
    return bits != 0;
}
inline bool any(FloatMask mask) { return any((DoubleMask)mask); }

}  // namespace native

#include "engine.hpp"
