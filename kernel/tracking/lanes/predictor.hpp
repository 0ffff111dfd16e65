// The Taylor series of each lane's path, and its continuation beyond the last coefficient.
//
// The coefficients are taken to obey c[k + 1] = alpha c[k] + beta c[k - 1], with alpha and beta
// fitted over all coordinates: a Pade approximant with two poles that the coordinates share.

template <class Real>
class Predictor {
  public:
    using Number = Complex<Real>;

    explicit Predictor(int n) : n_(n), count_((taylor_order + 1) * n + 2), numbers_(count_) {}

    Number* series(int order) const { return &numbers_[size_t(order) * n_]; }
    Number& alpha() const { return numbers_[count_ - 2]; }
    Number& beta() const { return numbers_[count_ - 1]; }

    // Starts a lane at a point, of which no derivative is known yet.
    void start(int lane, const Scalar* high, const Scalar* low) {
        for (int i = 0; i < n_; ++i) set_lane(numbers_[i], lane, high[i], low[i]);
        for (int k = n_; k < count_; ++k) set_lane(numbers_[k], lane, 0);
    }

    // A lane's state, for a predictor of another precision.
    void save(int lane, std::vector<Scalar>& stack) const {
        stack.resize(stack.size() + count_);
        Scalar* const saved = stack.data() + stack.size() - count_;
        for (int k = 0; k < count_; ++k) saved[k] = in_lane(numbers_[k], lane);
    }
    void restore(int lane, std::vector<Scalar>& stack) {
        const Scalar* const saved = stack.data() + stack.size() - count_;
        for (int k = 0; k < count_; ++k) set_lane(numbers_[k], lane, saved[k]);
        stack.resize(stack.size() - count_);
    }

    // Fits alpha and beta to the series in these lanes. Returns how much of the last coefficient
    // they leave unexplained, from 0 to 1.
    Lanes fit(Mask lanes, const Lanes* inverse_weights) {
        // Normal equations for c = alpha b + beta a.
        Lanes aa = all(1e-30), bb = all(1e-30), cc = all(1e-30);
        Complex<Lanes> ab, ac, bc;
        for (int i = 0; i < n_; ++i) {
            const auto a = scaled(lead(series(taylor_order - 2)[i]), inverse_weights[i]);
            const auto b = scaled(lead(series(taylor_order - 1)[i]), inverse_weights[i]);
            const auto c = scaled(lead(series(taylor_order)[i]), inverse_weights[i]);
            aa += squared_modulus(a), bb += squared_modulus(b), cc += squared_modulus(c);
            add_product(ab, conjugate(a), b);
            add_product(ac, conjugate(a), c);
            add_product(bc, conjugate(b), c);
        }
        // One pole first. The second is damped where a is nearly a multiple of b.
        const Lanes inverse = reciprocal(bb);
        const Complex<Lanes> pole = scaled(bc, inverse), along = scaled(conjugate(ab), inverse);
        const Complex<Lanes> rest = ac - ab * pole;
        const Lanes across = aa * all(1.01) - (ab * along).re;
        const Complex<Lanes> second = scaled(rest, reciprocal(across));
        const Complex<Lanes> first = pole - along * second;
        // Paths branch like square roots, whose coefficients' ratios still rise at these orders.
        alpha() = select(lanes, widen<Real>(scaled(first, all(1.1))), alpha());
        beta() = select(lanes, widen<Real>(second), beta());
        return all(1) - ((conjugate(bc) * pole).re + (conjugate(rest) * second).re) / cc;
    }

    // The point at s = `fraction`.
    void predict(Lanes fraction, Number* point) const {
        Complex<Lanes> second = scaled(lead(beta()), fraction * fraction);
        Complex<Lanes> both = scaled(lead(alpha()), fraction) + second;
        const Mask trusted = size(both) + size(second) < all(4);
        second = select(trusted, second, Complex<Lanes>{});
        both = select(trusted, both, Complex<Lanes>{});
        const Complex<Lanes> tail = reciprocal(Complex<Lanes>{all(1) - both.re, -both.im});
        const Number last = widen<Real>(scaled(tail, fraction));
        const Number before_last = widen<Real>(second * tail + Complex<Lanes>{all(1), Lanes{}});
        const Real h = make<Real>(fraction);
        for (int i = 0; i < n_; ++i) {
            Number x = series(taylor_order)[i] * last;
            add_product(x, series(taylor_order - 1)[i], before_last);
#pragma GCC unroll 8
            for (int k = taylor_order - 2; k >= 0; --k)
                x = {mul_add(x.re, h, series(k)[i].re), mul_add(x.im, h, series(k)[i].im)};
            point[i] = x;
        }
    }

  private:
    const int n_, count_;
    Buffer<Number> numbers_;  // the series order by order, then alpha and beta
};
