// The predictor-corrector loop: one path in each lane, refilled as paths end.

template <class Real>
class Tracker {
  public:
    // Paths that another precision suits better leave through `leaving`, if there is one.
    Tracker(const TrackJob& job, Queue& queue, Handovers* leaving)
        : job_(job),
          plan_(*job.plan),
          queue_(queue),
          leaving_(leaving),
          n_(job.tape->unknowns),
          m_(job.tape->parameters),
          lanes_(std::min(width, job.most_lanes)),
          interpreter_(plan_),
          predictor_(n_),
          work_(n_),
          probe_(n_),
          target_(m_),
          slope_(m_),
          weights_(n_),
          inverse_weights_(n_),
          factors_(job.tape->sparsity, interpreter_.slots() + plan_.value_slots) {
        for (int lane = 0; lane < width; ++lane) target_rows_[lane] = slope_rows_[lane] = -1;
    }

    ~Tracker() { (is_single ? queue_.single_operations : queue_.double_operations) += operations_; }

    bool is_idle() const { return busy_lanes_ == 0; }
    bool is_full() const { return busy_lanes_ == lanes_; }

    // Fills idle lanes from the job's queue.
    void start_paths() {
        while (!is_full() && !is_drained_) {
            const int64_t index = queue_.next.fetch_add(1);
            is_drained_ = index >= queue_.size;
            if (is_drained_) return;
            const Path path(job_, index);
            if (is_single && path.is_late()) return leaving_->paths.push_back(path);
            admit(path);
        }
    }

    // Fills idle lanes with paths that have left another tracker.
    void take_over(Handovers& waiting) {
        for (; !is_full() && !waiting.paths.empty(); waiting.paths.pop_back()) {
            const int lane = admit(waiting.paths.back());
            if (paths_[lane].started) predictor_.restore(lane, waiting.predictors);
        }
    }

    // Tries one step in each lane.
    [[gnu::noinline]] void step() {
        Lanes t{}, fraction{};
        for (int lane = 0; lane < width; ++lane) {
            t[lane] = static_cast<Word>(paths_[lane].next_t());
            fraction[lane] = static_cast<Word>(paths_[lane].fraction);
        }
        predict(fraction);
        set_parameters(t);
        const Lanes first = find_correction(true);
        apply_correction(~Mask{});
        const Lanes second = find_correction();
        const Lanes condition = estimate_condition();
        Corrections corrections[width];
        Mask promising{}, goes_on{};
        for (int lane = 0; lane < width; ++lane) {
            const Path& path = paths_[lane];
            corrections[lane] = {first[lane], second[lane], noise_factor * condition[lane]};
            const bool stands = Path::accepts(corrections[lane], path.started ? job_.caution : 1);
            promising[lane] = path.index >= 0 && stands ? -1 : 0;
            goes_on[lane] = path.next_t() != 0 ? -1 : 0;
        }
        const Mask accepted = settle(promising, second, condition);
        const Outlook outlook = advance(accepted, accepted & goes_on);
        for (int lane = 0; lane < width; ++lane) {
            if (paths_[lane].index < 0) continue;
            if (accepted[lane]) {
                paths_[lane].condition = condition[lane];
                after_success(lane, corrections[lane], outlook);
            } else {
                after_failure(lane, corrections[lane], promising[lane]);
            }
        }
    }

  private:
    using Number = Complex<Real>;
    // The estimate of rounding errors is a worst case, several times the usual. Single precision
    // can afford no margin, and needs none: a noise that is set too low only rejects steps.
    static constexpr double noise_factor = (is_single ? 0.25 : 4) * roundoff<Real>;

    struct Outlook {
        Lanes last, before_last, misfit, size, valuation, twist;
    };

    // Coordinates below this are measured absolutely, so that a path can end at zero.
    double least_weight() const {
        return job_.torus ? (is_single ? 1e-30 : 1e-200) : limbs_of<Real> == 1 ? 1e-5 : 1e-14;
    }

    Number* unknowns(int order = 0) { return interpreter_.inputs(order); }
    Number* parameters(int order) { return unknowns(order) + n_; }
    Number* series(int order) { return predictor_.series(order); }

    // Gives the path an idle lane, and returns that.
    int admit(const Path& path) {
        int lane = 0;
        while (paths_[lane].index >= 0) ++lane;
        paths_[lane] = path;
        ++busy_lanes_;
        const int64_t index = path.index;
        if (!path.started) predictor_.start(lane, job_.high + index * n_, job_.low + index * n_);
        load_row(job_.target, job_.target_row[index], target_.data(), lane, target_rows_[lane]);
        load_row(job_.slope, job_.slope_row[index], slope_.data(), lane, slope_rows_[lane]);
        return lane;
    }

    void load_row(const Scalar* table, int64_t row, Complex<Lanes>* to, int lane, int64_t& held) {
        if (held == row) return;
        for (int k = 0; k < m_; ++k) set_lane(to[k], lane, table[row * m_ + k]);
        held = row;
    }

    void hand_over(int lane) {
        Path& path = paths_[lane];
        if (is_single) path.leave_single_precision();
        path.is_rough = path.started;
        if (path.started) predictor_.save(lane, leaving_->predictors);
        leaving_->paths.push_back(path);
        path = Path{};
        --busy_lanes_;
    }

    void finish(int lane, Status status) {
        Path& path = paths_[lane];
        const int64_t first = path.index * n_;
        for (int i = 0; i < n_; ++i)
            get_lane(series(0)[i], lane, job_.high[first + i], job_.low[first + i]);
        job_.reports[path.index] = path.report(status);
        path = Path{};
        ++queue_.done;
        --busy_lanes_;
    }

    // At t = 0, but not at a root that Newton's method confirms.
    void finish_unconverged(int lane) {
        paths_[lane].condition = INFINITY;
        finish(lane, Status::reached);
    }

    // Floats have left a point from which doubles cannot go on, so the path does without them.
    void start_again(int lane) {
        Path path(job_, paths_[lane].index);
        path.single_from = std::numeric_limits<int>::max();
        paths_[lane] = Path{};
        --busy_lanes_;
        // Lower lanes may be idle, but they have had their turn in this step.
        admit(path);
    }

    void after_success(int lane, const Corrections& corrections, const Outlook& outlook) {
        Path& path = paths_[lane];
        path.accept();
        if (path.t == 0) {
            if (is_single) return hand_over(lane);
            if (corrections.is_converged()) return finish(lane, Status::reached);
            if (++path.polishes > 3) finish_unconverged(lane);
            return;
        }
        path.observe({outlook.valuation[lane], outlook.twist[lane]});
        const Series series{outlook.last[lane], outlook.before_last[lane], outlook.misfit[lane],
                            in_lane(predictor_.alpha(), lane), in_lane(predictor_.beta(), lane)};
        if (!is_single) {
            const auto end = path.verdict(job_, outlook.size[lane], series, roundoff<Real>);
            if (end) return finish(lane, *end);
        }
        path.plan(corrections, series, job_.caution);
        const bool leaves = is_single ? !path.may_stay_single(job_)
                                      : leaving_ && path.may_turn_single(job_) && fits_floats(lane);
        if (leaves) hand_over(lane);
    }

    // Whether floats have the range for the squares of the lane's coordinates.
    bool fits_floats(int lane) const {
        for (int i = 0; i < n_; ++i) {
            if (!(weights_[i][lane] > 1e-18 && weights_[i][lane] < 1e18)) return false;
        }
        return true;
    }

    void after_failure(int lane, const Corrections& corrections, bool looked_converged) {
        Path& path = paths_[lane];
        if (is_single) {
            // A shorter step is no remedy for rounding errors.
            const bool is_noisy =
                corrections.first < 1 && (!(corrections.noise < largest_noise) ||
                                          corrections.second < 16 * corrections.noise);
            if (!path.started || looked_converged || is_noisy) return hand_over(lane);
            path.reject(false);
            if (path.rejections > 1) hand_over(lane);
        } else if (path.t == 0) {
            path.is_rough ? start_again(lane) : finish_unconverged(lane);
        } else if (path.started) {
            path.reject(looked_converged);
            if (!path.is_stuck(corrections, noise_factor)) return;
            path.is_rough ? start_again(lane) : finish(lane, Status::stalled);
        } else if (++path.rejections > 8 ||
                   !(corrections.first < 0.05 && corrections.second < 0.05)) {
            finish(lane, Status::stalled);
        } else {
            // A rough start point, such as one from lower precision, gets more iterations.
            for (int i = 0; i < n_; ++i) {
                Scalar high, low;
                get_lane(unknowns()[i], lane, high, low);
                set_lane(series(0)[i], lane, high, low);
            }
        }
    }

    void predict(Lanes fraction) {
        predictor_.predict(fraction, unknowns());
        const Lanes least = all(least_weight());
        for (int i = 0; i < n_; ++i) {
            weights_[i] = max(max(size(unknowns()[i]), size(series(0)[i])),
                              max(fraction * size(series(1)[i]), least));
            inverse_weights_[i] = reciprocal(weights_[i]);
        }
    }

    // The series are in s, for the time t * (1 - s): they keep their scale as t nears 0.
    [[gnu::noinline]] void set_parameters(Lanes t) {
        const int m = m_, stride = plan_.inputs;
        Number* const values = parameters(0);
        Lanes* const errors = interpreter_.input_errors() + n_;
        const Complex<Lanes>*const target = target_.data(), *const slope = slope_.data();
        const Lanes least = all(Interpreter<Real>::least_error);
        if (job_.exponential) {
            for (int k = 0; k < m; ++k) {
                const Lanes rate = slope[k].re * t;
                Complex<Lanes> term = scaled(target[k], decay(-rate));
                errors[k] = size(term) + least;
#pragma GCC unroll 8
                for (int order = 0; order <= taylor_order; ++order) {
                    values[order * stride + k] = widen<Real>(term);
                    term = scaled(term, rate * all(1.0 / (order + 1)));
                }
            }
        } else {
            for (int k = 0; k < m; ++k) {
                const Number offset = scaled(widen<Real>(slope[k]), t);
                values[k] = widen<Real>(target[k]) + offset;
                values[stride + k] = Number{} - offset;
                // Floats hold the target and the slope only roughly.
                errors[k] = size(values[k]) + (is_single ? size(offset) + least : Lanes{});
            }
        }
        interpreter_.run(plan_.constants);
    }

    // The largest weighted coordinate, and NaN if there is one.
    Lanes norm(const Number* vector) const {
        Lanes largest{}, total{};
        for (int i = 0; i < n_; ++i) {
            const Lanes entry = size(vector[i]) * inverse_weights_[i];
            largest = max(largest, entry);
            total += entry;
        }
        return largest + Lanes{} * total;
    }

    // x = -J^-1 times the routine's results.
    void solve(const Routine& routine, Number* x) {
        const Number* const values = interpreter_.slots();
        for (int i = 0; i < n_; ++i) x[i] = Number{} - values[routine.results[i]];
        factors_.solve(x);
    }

    [[gnu::noinline]] Lanes find_correction(bool is_first = false) {
        operations_ += busy_lanes_ * plan_.correction_operations;
        interpreter_.run(plan_.values);
        interpreter_.run(plan_.jacobian);
        if (is_first) factors_.weigh_rows(weights_.data());
        factors_.factor();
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
        Mask unsettled = accepted & (correction * condition > all(0.5));
        for (int iteration = 0; iteration < 8 && any(unsettled); ++iteration) {
            apply_correction(unsettled);
            const Lanes next = find_correction();
            const Mask settled =
                (next * condition <= all(0.5)) | (next <= all(noise_factor) * condition);
            const Mask contracts = next < all(0.25) * correction;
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
        for (int i = 0; i < n_; ++i) interpreter_.input_errors()[i] = size(unknowns()[i]);
        const Lanes* const errors = interpreter_.estimate_errors();
        for (int i = 0; i < n_; ++i) {
            const Lanes error = errors[plan_.values.results[i]];
            const Scalar direction = plan_.directions[i];
            probe_[i] = widen<Real>({all(direction.real()) * error, all(direction.imag()) * error});
        }
        factors_.solve(probe_.data());
        return max(all(1), norm(probe_.data()));
    }

    // Moves the accepted lanes to the corrected point, and gives those that go on the series of the
    // path through it.
    [[gnu::noinline]] Outlook advance(Mask accepted, Mask going_on) {
        const int n = n_;
        for (int i = 0; i < n; ++i) series(0)[i] = select(accepted, unknowns()[i], series(0)[i]);
        Outlook outlook{};
        if (!any(going_on)) return outlook;
        for (int lane = 0; lane < width; ++lane)
            operations_ += going_on[lane] ? plan_.series_operations : 0;
        for (int order = 1; order <= taylor_order; ++order) {
            Number *const found = unknowns(order), *const kept = series(order);
            interpreter_.run(plan_.series[order - 1]);
            solve(plan_.series[order - 1], found);
            for (int i = 0; i < n; ++i) kept[i] = select(going_on, found[i], kept[i]);
        }
        outlook.last = norm(series(taylor_order));
        outlook.before_last = norm(series(taylor_order - 1));
        outlook.misfit = predictor_.fit(going_on, inverse_weights_.data());
        if (job_.divergence_size < INFINITY) observe_growth(outlook);
        return outlook;
    }

    // Of the largest coordinate, or in the torus of the one that is furthest from 1.
    void observe_growth(Outlook& outlook) {
        Complex<Lanes> x, derivative;
        for (int i = 0; i < n_; ++i) {
            Lanes extent = size(series(0)[i]);
            if (job_.torus) extent = max(extent, reciprocal(extent));
            const Mask largest = extent > outlook.size;
            outlook.size = select(largest, extent, outlook.size);
            x = select(largest, lead(series(0)[i]), x);
            derivative = select(largest, lead(series(1)[i]), derivative);
        }
        const Complex<Lanes> slope = derivative * reciprocal(x);
        outlook.valuation = select(size(x) < all(job_.torus ? 1 : 0), slope.re, -slope.re);
        outlook.twist = slope.im;
    }

    const TrackJob& job_;
    const Plan& plan_;
    Queue& queue_;
    Handovers* const leaving_;
    const int n_, m_, lanes_;
    int busy_lanes_ = 0;
    int64_t operations_ = 0;
    bool is_drained_ = false;
    Path paths_[width];
    int64_t target_rows_[width], slope_rows_[width];  // which of the job's each lane holds
    Interpreter<Real> interpreter_;
    Predictor<Real> predictor_;
    Buffer<Number> work_, probe_;
    Buffer<Complex<Lanes>> target_, slope_;
    Buffer<Lanes> weights_, inverse_weights_;
    Factors<Real> factors_;
};
