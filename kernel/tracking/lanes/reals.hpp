// Real arithmetic in lanes: doubles, and double-doubles under the same names.

#define ZEROLOCUS_INLINE [[gnu::always_inline]] inline

ZEROLOCUS_INLINE Lanes all(double value) { return value - Lanes{}; }
ZEROLOCUS_INLINE Lanes select(Mask mask, Lanes yes, Lanes no) { return mask ? yes : no; }
ZEROLOCUS_INLINE Lanes max(Lanes a, Lanes b) { return a > b ? a : b; }
ZEROLOCUS_INLINE Lanes abs(Lanes a) { return (Lanes)((Mask)a & INT64_MAX); }
ZEROLOCUS_INLINE Lanes lead(Lanes a) { return a; }
ZEROLOCUS_INLINE Lanes trail(Lanes) { return Lanes{}; }
ZEROLOCUS_INLINE Lanes reciprocal(Lanes a) { return 1.0 / a; }

// exp(x) for x <= 0, and never so small that products with it turn subnormal.
inline Lanes decay(Lanes x) {
    constexpr double rounder = 0x1.8p52;
    x = max(x, all(-200));
    const Lanes shifted = x * 1.4426950408889634 + rounder;
    const Lanes k = shifted - rounder;
    const Lanes r = (x - k * 0x1.62e42fee00000p-1) - k * 0x1.a39ef35793c76p-33;
    Lanes series = all(1);
#pragma GCC unroll 12
    for (int order = 12; order > 0; --order) series = mul_add(series, r * (1.0 / order), all(1));
    return series * (Lanes)(((((Mask)shifted & 2047) + 1023) & 2047) << 52);
}

// A sum or product is wrong by at most 2^-102 times the operands' sizes (Dekker; Joldes, Muller
// and Popescu). This needs -ffp-contract=off.
struct Wide {
    Lanes high, low;
};

ZEROLOCUS_INLINE Wide exact_sum(Lanes a, Lanes b) {
    const Lanes sum = a + b, part = sum - a;
    return {sum, (a - (sum - part)) + (b - part)};
}

ZEROLOCUS_INLINE Wide exact_product(Lanes a, Lanes b) {
    const Lanes product = a * b;
    if constexpr (has_fma) return {product, -neg_mul_add(a, b, product)};
    const Lanes sa = a * 134217729.0, sb = b * 134217729.0;
    const Lanes ah = sa - (sa - a), al = a - ah, bh = sb - (sb - b), bl = b - bh;
    return {product, ((ah * bh - product) + ah * bl + al * bh) + al * bl};
}

// Not normalised: only a sum may follow.
ZEROLOCUS_INLINE Wide raw_product(Wide a, Wide b) {
    const Wide product = exact_product(a.high, b.high);
    return {product.high, mul_add(a.high, b.low, mul_add(a.low, b.high, product.low))};
}

ZEROLOCUS_INLINE Wide operator+(Wide a, Wide b) {
    const Wide sum = exact_sum(a.high, b.high);
    return exact_sum(sum.high, sum.low + (a.low + b.low));
}
ZEROLOCUS_INLINE Wide operator-(Wide a) { return {-a.high, -a.low}; }
ZEROLOCUS_INLINE Wide operator-(Wide a, Wide b) { return a + -b; }
ZEROLOCUS_INLINE Wide operator*(Wide a, Wide b) {
    const Wide product = raw_product(a, b);
    return exact_sum(product.high, product.low);
}
ZEROLOCUS_INLINE Wide mul_add(Wide a, Wide b, Wide c) { return c + raw_product(a, b); }
ZEROLOCUS_INLINE Wide neg_mul_add(Wide a, Wide b, Wide c) { return c - raw_product(a, b); }
ZEROLOCUS_INLINE Lanes lead(Wide a) { return a.high; }
ZEROLOCUS_INLINE Lanes trail(Wide a) { return a.low; }
ZEROLOCUS_INLINE Wide select(Mask mask, Wide yes, Wide no) {
    return {select(mask, yes.high, no.high), select(mask, yes.low, no.low)};
}
inline Wide reciprocal(Wide a) {
    const Wide guess{1.0 / a.high, Lanes{}};
    return mul_add(guess, neg_mul_add(a, guess, Wide{all(1), Lanes{}}), guess);
}

template <class Real>
ZEROLOCUS_INLINE Real make(Lanes high, Lanes low = Lanes{}) {
    if constexpr (std::is_same_v<Real, Wide>) {
        return {high, low};
    } else {
        return high;
    }
}

template <class Real>
constexpr double roundoff = std::is_same_v<Real, Wide> ? 0x1p-102 : 0x1p-53;

// Zeroed storage, aligned for the widest lanes whatever the standard library was compiled for.
template <class T>
class Buffer {
  public:
    explicit Buffer(size_t count) : data_(static_cast<T*>(operator new(count * sizeof(T), align))) {
        std::memset(static_cast<void*>(data_), 0, count * sizeof(T));
    }
    Buffer(const Buffer&) = delete;
    ~Buffer() { operator delete(data_, align); }
    T& operator[](size_t index) const { return data_[index]; }
    T* data() const { return data_; }

  private:
    static constexpr std::align_val_t align{64};
    T* data_;
};
