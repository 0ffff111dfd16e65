// Complex numbers in lanes, with real and imaginary parts in separate vectors.

template <class Real>
struct Complex {
    Real re{}, im{};

    // Copied part by part: GCC moves a whole struct in 16-byte pieces, and the next load stalls.
    ZEROLOCUS_INLINE Complex() {}
    ZEROLOCUS_INLINE Complex(Real real, Real imaginary) : re(real), im(imaginary) {}
    ZEROLOCUS_INLINE Complex(const Complex& other) : re(other.re), im(other.im) {}
    ZEROLOCUS_INLINE Complex& operator=(const Complex& other) {
        re = other.re, im = other.im;
        return *this;
    }
};

template <class Real>
ZEROLOCUS_INLINE Complex<Real> operator+(const Complex<Real>& a, const Complex<Real>& b) {
    return {a.re + b.re, a.im + b.im};
}
template <class Real>
ZEROLOCUS_INLINE Complex<Real> operator-(const Complex<Real>& a, const Complex<Real>& b) {
    return {a.re - b.re, a.im - b.im};
}
template <class Real>
ZEROLOCUS_INLINE Complex<Real> operator*(const Complex<Real>& a, const Complex<Real>& b) {
    return {neg_mul_add(a.im, b.im, a.re * b.re), mul_add(a.re, b.im, a.im * b.re)};
}
template <class Real>
ZEROLOCUS_INLINE Complex<Real> scaled(const Complex<Real>& a, Lanes factor) {
    return {a.re * make<Real>(factor), a.im * make<Real>(factor)};
}
template <class Real>
ZEROLOCUS_INLINE Complex<Real> real_multiple(const Real& factor, const Complex<Real>& a) {
    return {a.re * factor, a.im * factor};
}
template <class Real>
ZEROLOCUS_INLINE Complex<Real> select(Mask mask, const Complex<Real>& yes,
                                      const Complex<Real>& no) {
    return {select(mask, yes.re, no.re), select(mask, yes.im, no.im)};
}
template <class Real>
ZEROLOCUS_INLINE Complex<Lanes> lead(const Complex<Real>& a) {
    return {lead(a.re), lead(a.im)};
}
template <class Real>
ZEROLOCUS_INLINE Complex<Real> widen(const Complex<Lanes>& a) {
    return {make<Real>(a.re), make<Real>(a.im)};
}

ZEROLOCUS_INLINE Complex<Lanes> conjugate(const Complex<Lanes>& a) { return {a.re, -a.im}; }
ZEROLOCUS_INLINE Lanes squared_modulus(const Complex<Lanes>& a) {
    return mul_add(a.re, a.re, a.im * a.im);
}

// |re| + |im|: between the modulus and sqrt(2) times it.
template <class Real>
ZEROLOCUS_INLINE Lanes size(const Complex<Real>& a) {
    return abs(lead(a.re)) + abs(lead(a.im));
}

template <class Real>
ZEROLOCUS_INLINE Complex<Real> reciprocal(const Complex<Real>& a) {
    if constexpr (is_single) {
        // One division. An overflow gives NaN, and the path then goes on in doubles.
        const Lanes square = squared_modulus(a);
        const Lanes factor = mul_add(square, Lanes{}, reciprocal(square));
        return {a.re * factor, -(a.im * factor)};
    }
    const Lanes scale = reciprocal(size(a));
    const Complex<Real> unit = scaled(a, scale);
    const Real factor =
        reciprocal(mul_add(unit.re, unit.re, unit.im * unit.im)) * make<Real>(scale);
    return {unit.re * factor, -(unit.im * factor)};
}

template <class Real>
ZEROLOCUS_INLINE void add_product(Complex<Real>& sum, const Complex<Real>& a,
                                  const Complex<Real>& b) {
    sum = {neg_mul_add(a.im, b.im, mul_add(a.re, b.re, sum.re)),
           mul_add(a.im, b.re, mul_add(a.re, b.im, sum.im))};
}
template <class Real>
ZEROLOCUS_INLINE void subtract_product(Complex<Real>& sum, const Complex<Real>& a,
                                       const Complex<Real>& b) {
    sum = {mul_add(a.im, b.im, neg_mul_add(a.re, b.re, sum.re)),
           neg_mul_add(a.im, b.re, neg_mul_add(a.re, b.im, sum.im))};
}

template <class Real>
ZEROLOCUS_INLINE Real broadcast(const Limbs& limbs) {
    return make<Real>(all(limbs[0]), all(limbs[1]), all(limbs[2]), all(limbs[3]));
}

template <bool is_real, class Real>
ZEROLOCUS_INLINE void add_multiple(Complex<Real>& sum, const Coefficient& c,
                                   const Complex<Real>& x) {
    const Real re = broadcast<Real>(c.re);
    if constexpr (is_real) {
        sum = {mul_add(re, x.re, sum.re), mul_add(re, x.im, sum.im)};
    } else {
        add_product(sum, {re, broadcast<Real>(c.im)}, x);
    }
}

template <class Real>
inline void set_lane(Complex<Real>& z, int lane, Scalar high, Scalar low = 0) {
    if constexpr (limbs_of<Real> == 1) {
        z.re[lane] = static_cast<Word>(high.real()), z.im[lane] = static_cast<Word>(high.imag());
    } else {
        Mask mask{};
        mask[lane] = -1;
        z = select(mask,
                   Complex<Real>{make<Real>(all(high.real()), all(low.real())),
                                 make<Real>(all(high.imag()), all(low.imag()))},
                   z);
    }
}
template <class Real>
inline void get_lane(const Complex<Real>& z, int lane, Scalar& high, Scalar& low) {
    high = {lead(z.re)[lane], lead(z.im)[lane]};
    low = {trail(z.re)[lane], trail(z.im)[lane]};
}
template <class Real>
ZEROLOCUS_INLINE Scalar in_lane(const Complex<Real>& z, int lane) {
    return {lead(z.re)[lane], lead(z.im)[lane]};
}
