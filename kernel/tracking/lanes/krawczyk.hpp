// Krawczyk's test (Breiding, Rose and Timme, "Certifying Zeros of Polynomial Systems Using
// Interval Arithmetic"). Take a polydisc X with centre z and radii r, and any matrix Y. If
//     |Y F(z)| + |I - Y J(X)| r < r
// in every coordinate, then x - Y F(x) contracts X, so X holds exactly one zero, a simple one,
// within the left-hand side of z. For a real system and a real z it is its own conjugate.

class Certifier {
  public:
    explicit Certifier(const CertifyJob& job)
        : job_(job),
          tape_(*job.tape),
          n_(tape_.unknowns),
          plain_(tape_.nodes),
          work_(n_),
          matrix_(tape_.stored_entries.size()),
          inverse_(size_t(n_) * n_),
          exact_(tape_.nodes),
          wide_(tape_.nodes),
          discs_(tape_.nodes),
          weights_(n_),
          offsets_(n_),
          radii_(n_),
          spread_(n_),
          factors_(tape_.sparsity, matrix_.data()) {
        plain_[Tape::one].re = discs_[Tape::one].centre.re = all(1);
        exact_[Tape::one].re.high = wide_[Tape::one].centre.re.high = all(1);
    }

    void run(int64_t first, int count) {
        load(first, count);
        const Lanes uncertainty = refine();
        const Mask real = job_.real_system ? snap_to_reals(uncertainty) : Mask{};
        if (job_.short_low) shorten_low_parts();
        if (!job_.proves) return store(first, count, ~Mask{}, estimate_radii(uncertainty), real);
        for (int i = 0; i < n_; ++i) wide_[Tape::first_unknown + i].centre = centre(i);
        evaluate(tape_, tape_.value_steps, wide_.data());
        // The factors from Newton's last step serve, unless the root is badly conditioned.
        const Mask proved = test();
        store(first, count, ~Mask{}, proved, real);
        if (!any(~proved)) return;
        linearise(~Mask{});
        store(first, count, ~proved, test(), real);
    }

  private:
    Complex<Wide>& centre(int i) { return exact_[Tape::first_unknown + i]; }

    void store(int64_t first, int count, Mask lanes, Mask proved, Mask real) {
        for (int lane = 0; lane < count; ++lane) {
            if (!lanes[lane]) continue;
            const int64_t row = (first + lane) * n_;
            job_.real[first + lane] = real[lane] && proved[lane];
            for (int i = 0; i < n_; ++i) {
                get_lane(centre(i), lane, job_.high[row + i], job_.low[row + i]);
                job_.radius[row + i] = proved[lane] ? offsets_[i][lane] : INFINITY;
            }
        }
    }

    void load(int64_t first, int count) {
        const int m = tape_.parameters;
        for (int lane = 0; lane < width; ++lane) {
            const int64_t index = first + std::min(lane, count - 1);
            for (int i = 0; i < n_; ++i)
                set_lane(centre(i), lane, job_.high[index * n_ + i], job_.low[index * n_ + i]);
            const Scalar* const values = job_.parameters + index * 2 * m;
            for (int k = 0; k < m; ++k) set_lane(centre(n_ + k), lane, values[k], values[m + k]);
        }
        for (int node = tape_.first_parameter(); node < tape_.first_parameter() + m; ++node) {
            const Complex<Lanes> value = plain_[node] = lead(exact_[node]);
            wide_[node].centre = exact_[node];
            wide_[node].radius = rounded_up(operation_error<Wide> * size(value));
            discs_[node] = {value, rounded_up(operation_error<Lanes> * size(value))};
        }
    }

    // The other lanes stay where they were, so that no lane's factors depend on its neighbours.
    [[gnu::noinline]] void linearise(Mask lanes) {
        for (int i = 0; i < n_; ++i) {
            Complex<Lanes>& x = plain_[Tape::first_unknown + i];
            x = select(lanes, lead(centre(i)), x);
            weights_[i] = max(size(x), all(1e-8));
        }
        evaluate_with_jacobian(tape_, plain_.data());
        Complex<Lanes>* entry = matrix_.data();
        for (int32_t node : tape_.stored_entries) *entry++ = plain_[node];
        factors_.weigh_rows(weights_.data());
        factors_.factor();
    }

    // Newton's method with double-double residuals, in each lane for as long as it gains.
    Lanes refine() {
        Lanes previous = all(INFINITY);
        Mask active = previous > 0.0;
        for (int iteration = 0; iteration < 12 && any(active); ++iteration) {
            linearise(active);
            evaluate<Complex<Wide>, LooseSum>(tape_, tape_.value_steps, exact_.data());
            for (int i = 0; i < n_; ++i) work_[i] = lead(exact_[tape_.outputs[i]]);
            factors_.solve(work_.data());
            Lanes length{};
            for (int i = 0; i < n_; ++i) length += size(work_[i]) / weights_[i];
            active &= length < 0.25 * previous;
            for (int i = 0; i < n_; ++i)
                centre(i) = select(active, centre(i) - widen<Wide>(work_[i]), centre(i));
            previous = select(active, length, previous);
            // After so short a step, the next would be lost in the rounding of the residual.
            active &= length > 2e-13;
        }
        return previous;
    }

    Mask snap_to_reals(Lanes uncertainty) {
        Mask real = uncertainty < 1e-12;
        for (int i = 0; i < n_; ++i) real &= abs(centre(i).im.high) <= 1e-20 * weights_[i];
        for (int i = 0; i < n_; ++i) centre(i).im = select(real, Wide{}, centre(i).im);
        return real;
    }

    void shorten_low_parts() {
        for (int i = 0; i < n_; ++i) {
            for (Lanes* low : {&centre(i).re.low, &centre(i).im.low}) {
                for (int lane = 0; lane < width; ++lane) {
                    const double part = (*low)[lane];
                    (*low)[lane] = std::fabs(part) < 1e38 ? static_cast<float>(part) : 0;
                }
            }
        }
    }

    // Without a proof: what Newton's method should have left after a step of this length, and
    // where it has converged at a point whose denominators are not lost in their rounding.
    Mask estimate_radii(Lanes uncertainty) {
        const Lanes relative = 16 * uncertainty * uncertainty + 1e-30;
        for (int i = 0; i < n_; ++i) {
            offsets_[i] = relative * weights_[i];
            discs_[Tape::first_unknown + i] = {lead(centre(i)), 1e-15 * weights_[i]};
        }
        if (tape_.divides) evaluate(tape_, tape_.value_steps, discs_.data());
        return (uncertainty < 1e-12) & has_no_pole();
    }

    Mask has_no_pole() const {
        Mask finite = ~Mask{};
        for (const Step& step : tape_.value_steps) {
            if (step.kind == Kind::reciprocal) finite &= discs_[step.node].radius < INFINITY;
        }
        return finite;
    }

    [[gnu::noinline]] Mask test() {
        invert_jacobian();
        choose_radii();
        return contract();
    }

    // Y, column by column.
    void invert_jacobian() {
        for (int j = 0; j < n_; ++j) {
            Complex<Lanes>* const column = &inverse_[size_t(j) * n_];
            for (int i = 0; i < n_; ++i) column[i] = {all(i == j), Lanes{}};
            factors_.solve(column);
        }
    }

    const Complex<Lanes>& inverse(int i, int j) const { return inverse_[size_t(j) * n_ + i]; }

    // Bounds the rounding error of a dot product, relative to the sum of its terms' sizes.
    double dot_error() const { return (n_ + 2) * operation_error<Lanes>; }
    Lanes sum_rounded_up(Lanes sum) const { return rounded_up(sum * (1 + dot_error())); }

    // offsets >= |Y F(z)|, and radii comfortably beyond them.
    void choose_radii() {
        Lanes relative{};
        for (int i = 0; i < n_; ++i) {
            Complex<Lanes> sum{};
            Lanes error{};
            for (int j = 0; j < n_; ++j) {
                const Disc<Wide>& value = wide_[tape_.outputs[j]];
                add_product(sum, inverse(i, j), lead(value.centre));
                error += size(inverse(i, j)) * (value.radius + dot_error() * size(value.centre));
            }
            offsets_[i] = sum_rounded_up(size(sum) + error);
            relative = max(relative, offsets_[i] / weights_[i]);
        }
        for (int i = 0; i < n_; ++i) {
            radii_[i] = 4 * relative * weights_[i];
            const Lanes low = abs(centre(i).re.low) + abs(centre(i).im.low);
            discs_[Tape::first_unknown + i] = {lead(centre(i)), rounded_up(radii_[i] + low)};
        }
    }

    // Adds |I - Y J(X)| r to the offsets, and tells where they stay within r. The margin makes
    // room for the square around each disc, which is what Arb will hold.
    Mask contract() {
        evaluate_with_jacobian(tape_, discs_.data());
        const int32_t* const jacobian = tape_.jacobian.data();
        for (int k = 0; k < n_; ++k) {
            Lanes sum{};
            for (int j = 0; j < n_; ++j) {
                const Disc<Lanes>& entry = discs_[jacobian[size_t(k) * n_ + j]];
                sum += (entry.radius + dot_error() * size(entry.centre)) * radii_[j];
            }
            spread_[k] = sum_rounded_up(sum);
        }
        for (int i = 0; i < n_; ++i) offsets_[i] += dot_error() * radii_[i];
        for (int j = 0; j < n_; ++j) {
            // Column j of I - Y J.
            Complex<Lanes>* const column = work_.data();
            for (int i = 0; i < n_; ++i) column[i] = {all(i == j), Lanes{}};
            for (int k = 0; k < n_; ++k) {
                const int32_t node = jacobian[size_t(k) * n_ + j];
                if (node == Tape::zero) continue;
                const Complex<Lanes> entry = discs_[node].centre, *const y = &inverse(0, k);
                for (int i = 0; i < n_; ++i) subtract_product(column[i], y[i], entry);
            }
            for (int i = 0; i < n_; ++i)
                offsets_[i] += size(column[i]) * radii_[j] + size(inverse(i, j)) * spread_[j];
        }
        Mask inside = has_no_pole();
        for (int i = 0; i < n_; ++i) {
            offsets_[i] = sum_rounded_up(offsets_[i]);
            inside &= (1.5 * offsets_[i] < radii_[i]) & (radii_[i] < INFINITY);
        }
        return inside;
    }

    const CertifyJob& job_;
    const Tape& tape_;
    const int n_;
    Buffer<Complex<Lanes>> plain_, work_, matrix_, inverse_;
    Buffer<Complex<Wide>> exact_;  // residuals for Newton's method, which needs no radii
    Buffer<Disc<Wide>> wide_;
    Buffer<Disc<Lanes>> discs_;
    Buffer<Lanes> weights_, offsets_, radii_, spread_;
    Factors<Lanes> factors_;
};
