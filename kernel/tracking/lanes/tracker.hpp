// The predictor-corrector loop: one path in each lane, refilled as paths end.

template <class Real>
class Tracker {
  public:
    Tracker(const TrackJob& job, Queue& queue)
        : job_(job),
          tape_(*job.tape),
          plan_(*job.plan),
          queue_(queue),
          n_(tape_.unknowns),
          interpreter_(plan_),
          series_(size_t(taylor_order + 1) * n_),
          work_(n_),
          probe_(n_),
          target_(tape_.parameters),
          slope_(tape_.parameters),
          weights_(n_),
          inverse_weights_(n_),
          factors_(n_) {}

    void run(const std::atomic<bool>& stop) {
        for (int lane = 0; lane < std::min(width, job_.most_lanes); ++lane) refill(lane);
        while (busy_lanes_ > 0 && !stop.load(std::memory_order_relaxed)) step();
    }

  private:
    using Number = Complex<Real>;
    static constexpr double noise_factor = 4 * roundoff<Real>;

    // Coordinates below this are measured absolutely, so that a path can end at zero.
    double least_weight() const {
        return job_.torus ? 1e-200 : std::is_same_v<Real, Lanes> ? 1e-5 : 1e-14;
    }

    Number* unknowns(int order = 0) { return interpreter_.inputs(order); }
    Number* parameters(int order) { return unknowns(order) + n_; }
    Number* series(int order) { return &series_[size_t(order) * n_]; }

    void refill(int lane) {
        Path& path = paths_[lane] = Path{};
        const int64_t index = queue_.next.fetch_add(1);
        if (index >= queue_.size) return;
        ++busy_lanes_;
        path.index = index;
        const PathReport& before = job_.reports[index];
        path.t = before.t;
        path.valuation = before.valuation;
        if (before.growth_decades > 0)
            path.growing_since = path.t * std::pow(10, before.growth_decades);
        for (int i = 0; i < n_; ++i) {
            set_lane(series(0)[i], lane, job_.high[index * n_ + i], job_.low[index * n_ + i]);
            for (int k = 1; k <= taylor_order; ++k) set_lane(series(k)[i], lane, 0);
        }
        set_lane(pole_, lane, 0);
        const int m = tape_.parameters;
        for (int k = 0; k < m; ++k) {
            const Scalar slope = job_.slope[job_.slope_row[index] * m + k];
            set_lane(target_[k], lane, job_.target[job_.target_row[index] * m + k]);
            set_lane(slope_[k], lane, slope);
            if (job_.exponential) path.longest_rate = std::max(path.longest_rate, slope.real());
        }
    }

    void finish(int lane, Status status) {
        const Path& path = paths_[lane];
        const int64_t first = path.index * n_;
        for (int i = 0; i < n_; ++i)
            get_lane(series(0)[i], lane, job_.high[first + i], job_.low[first + i]);
        job_.reports[path.index] = {double(status),        path.t,
                                    double(path.steps),    path.condition,
                                    path.growth_decades(), path.valuation};
        ++queue_.done;
        --busy_lanes_;
        refill(lane);
    }

    void step() {
        Lanes t, fraction;
        for (int lane = 0; lane < width; ++lane) {
            t[lane] = paths_[lane].next_t();
            fraction[lane] = paths_[lane].fraction;
        }
        predict(fraction);
        set_parameters(t);
        const Lanes first = find_correction();
        apply_correction(~Mask{});
        const Lanes second = find_correction();
        const Lanes condition = estimate_condition();
        Corrections corrections[width];
        Mask accepted{};
        for (int lane = 0; lane < width; ++lane) {
            corrections[lane] = {first[lane], second[lane], noise_factor * condition[lane]};
            const bool stands =
                Path::accepts(corrections[lane], paths_[lane].started ? job_.caution : 1);
            accepted[lane] = -int64_t{paths_[lane].index >= 0 && stands};
        }
        const Mask promising = accepted;
        accepted = settle(promising, second, condition);
        const Outlook outlook = any(accepted) ? advance(accepted) : Outlook{};
        for (int lane = 0; lane < width; ++lane) {
            Path& path = paths_[lane];
            if (path.index < 0) continue;
            if (accepted[lane]) {
                path.condition = condition[lane];
                after_success(lane, corrections[lane], outlook);
            } else if (path.t == 0) {
                finish(lane, Status::reached);
            } else if (!path.started) {
                // A rough start point, such as one from lower precision, gets more iterations.
                if (++path.rejections > 8 || !(first[lane] < 0.05 && second[lane] < 0.05)) {
                    finish(lane, Status::stalled);
                } else {
                    restart_from_corrected(lane);
                }
            } else {
                path.reject(promising[lane]);
                if (path.is_stuck(corrections[lane], noise_factor)) finish(lane, Status::stalled);
            }
        }
    }

    void restart_from_corrected(int lane) {
        for (int i = 0; i < n_; ++i) {
            Scalar high, low;
            get_lane(unknowns()[i], lane, high, low);
            set_lane(series(0)[i], lane, high, low);
        }
    }

    struct Outlook {
        Lanes last, before_last, size, valuation, twist;
    };

    void after_success(int lane, const Corrections& corrections, const Outlook& outlook) {
        Path& path = paths_[lane];
        path.t = path.next_t();
        if (!path.started) path.rejections = 0;
        path.started = true;
        ++path.steps;
        if (path.t == 0) {
            // Steps of length 0 polish the end point.
            path.fraction = 0;
            if (corrections.is_converged() || ++path.polishes > 3) finish(lane, Status::reached);
            return;
        }
        path.observe({outlook.valuation[lane], outlook.twist[lane]});
        const bool is_large = outlook.size[lane] > job_.divergence_size;
        if (path.growth_decades() > (is_large ? 2 : job_.divergence_decades)) {
            return finish(lane, Status::diverged);
        }
        if (path.t < job_.least_time) return finish(lane, Status::settled);
        if (path.steps >= job_.max_steps || path.false_starts > job_.max_steps / 64)
            return finish(lane, Status::exhausted);
        const Series series{outlook.last[lane], outlook.before_last[lane]};
        if (path.is_strained(series, roundoff<Real>)) return finish(lane, Status::stalled);
        path.plan(corrections, series, job_.caution);
    }

    // The series continued as a geometric one: a Pade approximant with one pole for all
    // coordinates.
    void predict(Lanes fraction) {
        Complex<Lanes> ratio = scaled(pole_, fraction);
        ratio = select(size(ratio) < 1.1, ratio, Complex<Lanes>{});
        const Number tail = widen<Real>(reciprocal(Complex<Lanes>{1.0 - ratio.re, -ratio.im}));
        const Real h = make<Real>(fraction);
        for (int i = 0; i < n_; ++i) {
            Number x = series(taylor_order)[i] * tail;
            for (int k = taylor_order - 1; k >= 0; --k) {
                x = {mul_add(x.re, h, series(k)[i].re), mul_add(x.im, h, series(k)[i].im)};
            }
            unknowns()[i] = x;
            weights_[i] = max(max(size(x), size(series(0)[i])),
                              max(fraction * size(series(1)[i]), all(least_weight())));
            inverse_weights_[i] = 1.0 / weights_[i];
        }
    }

    // The series are in s, for the time t * (1 - s): they keep their scale as t nears 0.
    void set_parameters(Lanes t) {
        for (int k = 0; k < tape_.parameters; ++k) {
            if (job_.exponential) {
                const Lanes rate = slope_[k].re * t;
                Complex<Lanes> term = scaled(target_[k], decay(-rate));
                for (int order = 0; order <= taylor_order; ++order) {
                    parameters(order)[k] = widen<Real>(term);
                    term = scaled(term, rate * (1.0 / (order + 1)));
                }
            } else {
                const Number offset = scaled(widen<Real>(slope_[k]), t);
                parameters(0)[k] = widen<Real>(target_[k]) + offset;
                parameters(1)[k] = Number{} - offset;
            }
        }
    }

    // The largest weighted coordinate, and NaN if there is one.
    Lanes norm(const Number* vector) const {
        Lanes largest{}, total{};
        for (int i = 0; i < n_; ++i) {
            const Lanes entry = size(vector[i]) * inverse_weights_[i];
            largest = max(largest, entry);
            total += entry;
        }
        return largest + 0.0 * total;
    }

    // x = -J^-1 times the routine's results.
    void solve(const Routine& routine, Number* x) {
        const Number* const values = interpreter_.slots();
        for (int i = 0; i < n_; ++i) x[i] = Number{} - values[routine.results[i]];
        factors_.solve(x);
    }

    Lanes find_correction() {
        interpreter_.run(plan_.values);
        interpreter_.run(plan_.jacobian);
        factors_.factor(plan_.jacobian.results.data(), interpreter_.slots(), weights_.data());
        solve(plan_.values, work_.data());
        return norm(work_.data());
    }

    void apply_correction(Mask lanes) {
        for (int i = 0; i < n_; ++i)
            unknowns()[i] = select(lanes, unknowns()[i] + work_[i], unknowns()[i]);
    }

    // The series is taken where the last Jacobian was, and its error there is the last correction
    // times the condition. So iterate on, and tell in which lanes that converges. Lanes that need
    // no further iteration only repeat their last one.
    Mask settle(Mask accepted, Lanes correction, Lanes condition) {
        Mask unsettled = accepted & (correction * condition > 0.5);
        for (int iteration = 0; iteration < 8 && any(unsettled); ++iteration) {
            apply_correction(unsettled);
            const Lanes next = find_correction();
            const Mask settled = (next * condition <= 0.5) | (next <= noise_factor * condition);
            const Mask contracts = next < 0.25 * correction;
            accepted &= ~unsettled | settled | contracts;
            unsettled &= contracts & ~settled;
            correction = next;
        }
        accepted &= ~unsettled;
        apply_correction(accepted);
        return accepted;
    }

    // How far the point moves when each equation changes by its rounding error, in unrelated
    // directions.
    Lanes estimate_condition() {
        const Lanes* const errors = interpreter_.estimate_errors();
        Complex<Lanes> direction{all(1), Lanes{}};
        for (int i = 0; i < n_; ++i) {
            direction = direction * direction * Complex<Lanes>{all(-0.28), all(0.96)};
            direction = scaled(direction, 1.0 / size(direction));
            probe_[i] = widen<Real>(scaled(direction, errors[plan_.values.results[i]]));
        }
        factors_.solve(probe_.data());
        return max(all(1), norm(probe_.data()));
    }

    void expand() {
        for (int order = 1; order <= taylor_order; ++order) {
            interpreter_.run(plan_.series[order - 1]);
            solve(plan_.series[order - 1], unknowns(order));
        }
    }

    // Moves the accepted lanes to the corrected point, with the series of the path through it.
    Outlook advance(Mask accepted) {
        expand();
        Complex<Lanes> overlap{};
        Lanes square = all(1e-300);
        Outlook outlook{norm(unknowns(taylor_order)), norm(unknowns(taylor_order - 1)), {}, {}, {}};
        for (int i = 0; i < n_; ++i) {
            for (int k = 0; k <= taylor_order; ++k)
                series(k)[i] = select(accepted, unknowns(k)[i], series(k)[i]);
            const auto a = scaled(lead(series(taylor_order - 1)[i]), inverse_weights_[i]);
            add_product(overlap, {a.re, -a.im},
                        scaled(lead(series(taylor_order)[i]), inverse_weights_[i]));
            square += a.re * a.re + a.im * a.im;
            if (job_.divergence_size < INFINITY) observe_growth(i, outlook);
        }
        pole_ = select(accepted, scaled(overlap, 1.0 / square), pole_);
        return outlook;
    }

    void observe_growth(int i, Outlook& outlook) {
        const Complex<Lanes> x = lead(series(0)[i]), inverse = reciprocal(x);
        const Complex<Lanes> slope = lead(series(1)[i]) * inverse;
        const Mask inverted = size(x) < (job_.torus ? 1.0 : 0.0);
        const Lanes extent = select(inverted, size(inverse), size(x));
        const Mask largest = extent > outlook.size;
        outlook.size = select(largest, extent, outlook.size);
        outlook.valuation =
            select(largest, select(inverted, slope.re, -slope.re), outlook.valuation);
        outlook.twist = select(largest, slope.im, outlook.twist);
    }

    const TrackJob& job_;
    const Tape& tape_;
    const Plan& plan_;
    Queue& queue_;
    const int n_;
    int busy_lanes_ = 0;
    Path paths_[width];
    Complex<Lanes> pole_{};  // the ratio of the two highest Taylor coefficients
    Interpreter<Real> interpreter_;
    Buffer<Number> series_, work_, probe_;
    Buffer<Complex<Lanes>> target_, slope_;
    Buffer<Lanes> weights_, inverse_weights_;
    Factors<Real> factors_;
};
