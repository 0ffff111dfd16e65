// Real arithmetic in lanes. The files of this folder are included inside each backend's namespace,
// which first defines Word (float or double), Lanes, Mask, mul_add, neg_mul_add and any.
// No lane's result depends on another lane, so answers do not depend on the thread count.

constexpr int width = sizeof(Lanes) / sizeof(Word);
constexpr bool is_single = std::is_same_v<Word, float>;

// Overloads for other types would hide the backend's own.
using native::mul_add, native::neg_mul_add;

ZEROLOCUS_INLINE Lanes all(double value) { return static_cast<Word>(value) - Lanes{}; }
ZEROLOCUS_INLINE Lanes select(Mask mask, Lanes yes, Lanes no) { return mask ? yes : no; }
ZEROLOCUS_INLINE Lanes max(Lanes a, Lanes b) { return a > b ? a : b; }
ZEROLOCUS_INLINE Lanes abs(Lanes a) { return (Lanes)((Mask)a & ~(Mask)all(-0.0)); }
ZEROLOCUS_INLINE Lanes lead(Lanes a) { return a; }
ZEROLOCUS_INLINE Lanes trail(Lanes) { return Lanes{}; }
ZEROLOCUS_INLINE Lanes reciprocal(Lanes a) { return all(1) / a; }

// exp(x) for x <= 0. In doubles it is never so small that products with it turn subnormal.
ZEROLOCUS_INLINE Lanes decay(Lanes x) {
    constexpr int fraction_bits = std::numeric_limits<Word>::digits - 1;
    constexpr int bias = std::numeric_limits<Word>::max_exponent - 1, exponents = 2 * bias + 1;
    const Lanes rounder = all(1.5 * (int64_t{1} << fraction_bits));
    x = max(x, all(is_single ? -86 : -600));
    const Lanes shifted = mul_add(x, all(1.4426950408889634), rounder), k = shifted - rounder;
    // log 2 in two parts, the first of which has exact multiples.
    const Lanes r = neg_mul_add(k, all(1.4286068203094173e-6), neg_mul_add(k, all(0x1.62e4p-1), x));
    Lanes series = all(1);
#pragma GCC unroll 12
    for (int order = is_single ? 7 : 12; order > 0; --order)
        series = mul_add(series, r * all(1.0 / order), all(1));
    return series * (Lanes)(((((Mask)shifted & exponents) + bias) & exponents) << fraction_bits);
}

// A `Real` is Lanes, or one of the types of limbs.hpp.
template <class Real>
constexpr int limbs_of = sizeof(Real) / sizeof(Lanes);

// From as many limbs as the type holds.
template <class Real>
ZEROLOCUS_INLINE Real make(Lanes a, Lanes b = Lanes{}, Lanes c = Lanes{}, Lanes d = Lanes{}) {
    if constexpr (limbs_of<Real> == 4) {
        return {a, b, c, d};
    } else if constexpr (limbs_of<Real> == 2) {
        return {a, b};
    } else {
        return a;
    }
}

template <class Real>
constexpr double roundoff = limbs_of<Real> == 4   ? 0x1p-204
                            : limbs_of<Real> == 2 ? 0x1p-102
                                                  : std::numeric_limits<Word>::epsilon() / 2;
