// Complex discs under round-to-nearest: each operation adds a bound on its own rounding error.
// An overflow leaves an infinity or a NaN, which fails every later comparison.

template <class Real>
struct Disc {
    Complex<Real> centre;
    Lanes radius{};

    // Spelled out: GCC compiles implicit members without the backend's instructions.
    ZEROLOCUS_INLINE Disc() {}
    ZEROLOCUS_INLINE Disc(const Complex<Real>& c, Lanes r) : centre(c), radius(r) {}
    ZEROLOCUS_INLINE Disc(const Disc& other) : centre(other.centre), radius(other.radius) {}
    ZEROLOCUS_INLINE void operator=(const Disc& other) {
        centre = other.centre, radius = other.radius;
    }
};

// One complex multiply-add, with its coefficient rounded, is wrong by less than this times the
// sizes of its addends.
template <class Real>
constexpr double operation_error = 16 * roundoff<Real>;

constexpr double underflow_error = 0x1p-900;

// Covers the rounding in a dozen operations on radii, and the low parts that `size` leaves out.
ZEROLOCUS_INLINE Lanes rounded_up(Lanes radius) { return radius * (1 + 0x1p-47) + underflow_error; }

template <class Real>
ZEROLOCUS_INLINE void add_product(Disc<Real>& sum, const Disc<Real>& a, const Disc<Real>& b) {
    const Lanes sa = size(a.centre), sb = size(b.centre);
    const Lanes spread = sa * b.radius + a.radius * (sb + b.radius);
    const Lanes error = operation_error<Real> * (sa * sb + size(sum.centre));
    sum.radius = rounded_up(sum.radius + spread + error);
    add_product(sum.centre, a.centre, b.centre);
}

template <bool is_real, class Real>
ZEROLOCUS_INLINE void add_multiple(Disc<Real>& sum, const Coefficient& c, const Disc<Real>& x) {
    const double sc = c.size();
    const Lanes sx = size(x.centre);
    const Lanes error = operation_error<Real> * (sc * sx + size(sum.centre));
    // The last term is for a coefficient that underflowed.
    sum.radius = rounded_up(sum.radius + sc * x.radius + error +
                            underflow_error * max(sx + x.radius, all(1)));
    add_multiple<is_real>(sum.centre, c, x.centre);
}

// For any y, if |1 - y z| <= e < 1 then z is not 0, and |1/z - y| <= |y| e / (1 - e). So nothing
// rests on how y was found. The radius is infinite for a disc that may hold 0.
template <class Real>
inline Disc<Real> reciprocal(const Disc<Real>& z) {
    const Complex<Real> y = reciprocal(z.centre);
    Disc<Real> defect{{make<Real>(all(-1)), Real{}}, Lanes{}};
    add_product(defect, Disc<Real>{y, Lanes{}}, z);
    const Lanes e = rounded_up(size(defect.centre) + defect.radius);
    return {y, select(e < 0.5, rounded_up(size(y) * e / (1.0 - e)), all(INFINITY))};
}
