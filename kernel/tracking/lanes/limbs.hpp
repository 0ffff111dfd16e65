// Double-doubles and quad-doubles in lanes, under the same names as plain lanes.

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

// Four limbs. No proof rests on this type: it only carries paths further.
struct Quad {
    Lanes a{}, b{}, c{}, d{};

    ZEROLOCUS_INLINE Quad() {}
    ZEROLOCUS_INLINE Quad(Lanes w, Lanes x, Lanes y, Lanes z) : a(w), b(x), c(y), d(z) {}
    ZEROLOCUS_INLINE Quad(const Quad& other) : a(other.a), b(other.b), c(other.c), d(other.d) {}
    ZEROLOCUS_INLINE void operator=(const Quad& other) {
        a = other.a, b = other.b, c = other.c, d = other.d;
    }

    // Adds a term of about the size of this limb, passing each rounding error down.
    template <int limb>
    ZEROLOCUS_INLINE void absorb(Lanes term) {
        if constexpr (limb <= 0) carry(a, term);
        if constexpr (limb <= 1) carry(b, term);
        if constexpr (limb <= 2) carry(c, term);
        d += term;
    }

    template <int limb>
    ZEROLOCUS_INLINE void absorb_product(Lanes x, Lanes y) {
        const Wide product = exact_product(x, y);
        absorb<limb>(product.high);
        absorb<limb + 1>(product.low);
    }

    // Each pass undoes the cancellation of one limb.
    ZEROLOCUS_INLINE void normalise() {
        for (int pass = 0; pass < 3; ++pass) carry(c, d), carry(b, c), carry(a, b);
    }

    ZEROLOCUS_INLINE static void carry(Lanes& high, Lanes& low) {
        const Wide sum = exact_sum(high, low);
        high = sum.high, low = sum.low;
    }
};

[[gnu::noinline]] inline Quad mul_add(const Quad& x, const Quad& y, const Quad& addend) {
    Quad sum = addend;
    sum.d += mul_add(x.a, y.d, x.b * y.c) + mul_add(x.c, y.b, x.d * y.a);
    sum.absorb_product<2>(x.a, y.c), sum.absorb_product<2>(x.b, y.b),
        sum.absorb_product<2>(x.c, y.a);
    sum.absorb_product<1>(x.a, y.b), sum.absorb_product<1>(x.b, y.a);
    sum.absorb_product<0>(x.a, y.a);
    sum.normalise();
    return sum;
}
[[gnu::noinline]] inline Quad operator+(const Quad& x, const Quad& y) {
    Quad sum = x;
    sum.absorb<3>(y.d), sum.absorb<2>(y.c), sum.absorb<1>(y.b), sum.absorb<0>(y.a);
    sum.normalise();
    return sum;
}
ZEROLOCUS_INLINE Quad operator-(const Quad& x) { return {-x.a, -x.b, -x.c, -x.d}; }
ZEROLOCUS_INLINE Quad operator-(const Quad& x, const Quad& y) { return x + -y; }
ZEROLOCUS_INLINE Quad operator*(const Quad& x, const Quad& y) { return mul_add(x, y, Quad{}); }
ZEROLOCUS_INLINE Quad neg_mul_add(const Quad& x, const Quad& y, const Quad& z) {
    return mul_add(-x, y, z);
}
ZEROLOCUS_INLINE Lanes lead(const Quad& x) { return x.a; }
ZEROLOCUS_INLINE Lanes trail(const Quad& x) { return x.b; }
ZEROLOCUS_INLINE Quad select(Mask mask, const Quad& yes, const Quad& no) {
    return {select(mask, yes.a, no.a), select(mask, yes.b, no.b), select(mask, yes.c, no.c),
            select(mask, yes.d, no.d)};
}
inline Quad reciprocal(const Quad& x) {
    const Wide rough = reciprocal(Wide{x.a, x.b});
    const Quad guess{rough.high, rough.low, Lanes{}, Lanes{}};
    return mul_add(guess, neg_mul_add(x, guess, Quad{all(1), Lanes{}, Lanes{}, Lanes{}}), guess);
}

// A call costs nothing beside this arithmetic, and spares the compiler most of its time.
using QuadNumber = Complex<Quad>;
[[gnu::noinline]] inline void add_product(QuadNumber& sum, const QuadNumber& a,
                                          const QuadNumber& b) {
    add_product<Quad>(sum, a, b);
}
[[gnu::noinline]] inline void subtract_product(QuadNumber& sum, const QuadNumber& a,
                                               const QuadNumber& b) {
    subtract_product<Quad>(sum, a, b);
}
[[gnu::noinline]] inline QuadNumber operator*(const QuadNumber& a, const QuadNumber& b) {
    return operator* <Quad>(a, b);
}
[[gnu::noinline]] inline QuadNumber real_multiple(const Quad& factor, const QuadNumber& a) {
    return real_multiple<Quad>(factor, a);
}
[[gnu::noinline]] inline QuadNumber select(Mask mask, const QuadNumber& yes, const QuadNumber& no) {
    return select<Quad>(mask, yes, no);
}
[[gnu::noinline]] inline QuadNumber reciprocal(const QuadNumber& a) { return reciprocal<Quad>(a); }
[[gnu::noinline]] inline Complex<Wide> reciprocal(const Complex<Wide>& a) {
    return reciprocal<Wide>(a);
}

// A double-double sum that is normalised only when it is complete, which halves the additions.
struct LooseSum {
    Complex<Wide> value;

    ZEROLOCUS_INLINE LooseSum() {}
    ZEROLOCUS_INLINE LooseSum(const LooseSum& other) : value(other.value) {}
    ZEROLOCUS_INLINE explicit LooseSum(const Complex<Wide>& first) : value(first) {}
    ZEROLOCUS_INLINE void operator=(const LooseSum& other) { value = other.value; }
    ZEROLOCUS_INLINE operator Complex<Wide>() const {
        return {exact_sum(value.re.high, value.re.low), exact_sum(value.im.high, value.im.low)};
    }

    ZEROLOCUS_INLINE static void add(Wide& part, Wide a, Wide b) {
        const Wide product = raw_product(a, b), sum = exact_sum(part.high, product.high);
        part = {sum.high, part.low + (sum.low + product.low)};
    }
};

ZEROLOCUS_INLINE void add_product(LooseSum& sum, const Complex<Wide>& a, const Complex<Wide>& b) {
    LooseSum::add(sum.value.re, a.re, b.re), LooseSum::add(sum.value.im, a.re, b.im);
    LooseSum::add(sum.value.re, -a.im, b.im), LooseSum::add(sum.value.im, a.im, b.re);
}

template <bool is_real>
ZEROLOCUS_INLINE void add_multiple(LooseSum& sum, const Coefficient& c, const Complex<Wide>& x) {
    const Wide re = broadcast<Wide>(c.re);
    if constexpr (is_real) {
        LooseSum::add(sum.value.re, re, x.re), LooseSum::add(sum.value.im, re, x.im);
    } else {
        add_product(sum, {re, broadcast<Wide>(c.im)}, x);
    }
}

template <>
struct Accumulator<Wide> {
    using Type = LooseSum;
};
