// One path's decisions: whether a step stands, how long the next is, and when the path has ended.
// A step is judged by the contraction of two Newton corrections (Timme, "Mixed Precision Path
// Tracking for Polynomial Homotopy Continuation"), and kept short of the predictor's nearest pole
// (Telen, Van Barel and Verschelde, "A Robust Numerical Path Tracking Algorithm for Polynomial
// Homotopy Continuation").

constexpr double largest_noise = 1e-4;

// Sizes relative to each coordinate's own.
struct Corrections {
    double first, second;
    double noise;  // what rounding alone would give

    bool is_converged() const {
        return second <= noise || second * second * second <= noise * first * first;
    }
};

struct Series {
    double last, before_last;  // sizes of the two highest Taylor coefficients
};

// t x'/x = valuation + i twist for the largest coordinate, so that x ~ t^valuation in the limit.
struct Growth {
    double valuation, twist;
};

struct Path {
    int64_t index = -1;  // negative in an idle lane
    double t = 0;
    double fraction = 0;  // the step under way goes from t to t * (1 - fraction)
    double longest_rate = 0;
    int steps = 0, rejections = 0, polishes = 0, strained_steps = 0, noisy_steps = 0;
    int false_starts =
        0;  // steps that looked converged and were not, as in a tight bundle of paths
    bool started = false;
    double nonlinearity = 1;  // second correction over the square of the first
    double expected_error = 0, error_ratio = 1;
    double condition = 0;
    double growing_since = 0, valuation = 0;

    double next_t() const { return t * (1 - fraction); }
    double growth_decades() const {
        return growing_since > 0 && t > 0 ? std::log10(growing_since / t) : 0;
    }

    static bool accepts(const Corrections& c, double caution) {
        if (!(c.first < 0.25 && c.noise < largest_noise)) return false;
        if (c.second <= c.noise) return true;
        return c.second * caution <= 0.125 * c.first && c.second * caution * caution <= 2e-3;
    }

    void reject(bool looked_converged) {
        if (looked_converged) nonlinearity *= 1000, ++false_starts;
        const double shrink = rejections++ ? 0.25 : 0.65;
        fraction *= shrink;
        expected_error *= std::pow(shrink, taylor_order + 1);
    }

    // After a rejection. At the limit of the precision, shorter steps would only creep up to it.
    bool is_stuck(const Corrections& c, double noise_factor) {
        if (!(c.noise < largest_noise) && condition * noise_factor > 0.03 * largest_noise)
            ++noisy_steps;
        return fraction < 1e-13 || rejections > 12 || noisy_steps > 1;
    }

    void plan(const Corrections& c, const Series& series, double caution) {
        if (c.second > c.noise) {
            nonlinearity = std::max(c.second / (c.first * c.first), 0.25 * nonlinearity);
        } else {
            nonlinearity *= 0.25;
        }
        nonlinearity = std::max(nonlinearity, 1e-2);
        if (expected_error > 0 && c.first > c.noise) {
            error_ratio = std::clamp(std::sqrt(error_ratio * c.first / expected_error), 0.5, 20.0);
        }
        const double wanted =
            std::min({0.02 / nonlinearity, std::sqrt(2e-4 / nonlinearity), 0.03}) / caution;
        const double error = std::max(wanted, 8 * c.noise);
        const bool is_flat = series.last <= c.noise;
        const double pole = is_flat ? INFINITY : series.before_last / series.last;
        const double next_coefficient = series.last / std::max(pole, 1e-300);
        const double previous = fraction;
        fraction = std::pow(error / (error_ratio * next_coefficient), 1.0 / (taylor_order + 1));
        fraction = std::min(fraction, (caution > 1 ? 0.4 : 0.75) * pole);
        if (rejections) fraction = std::min(fraction, previous / (1 - previous));
        // Fast exponentials are still invisible in the series, so approach them by halves.
        if (longest_rate * t > 8) fraction = std::min(fraction, 0.6);
        if (!(fraction < 0.95)) fraction = 1;
        expected_error = next_coefficient * std::pow(fraction, taylor_order + 1);
        rejections = 0;
    }

    // Growth is steady while the valuation stays real and near the value that it began with.
    void observe(const Growth& growth) {
        const double drift = std::fabs(growth.valuation - valuation) + std::fabs(growth.twist);
        if (growing_since > 0 && drift < -0.25 * valuation) return;
        valuation = growth.valuation;
        growing_since = valuation < -0.01 ? t : 0;
    }

    // Rounding spoils the higher coefficients long before the point itself: they then show a pole
    // that is not there, and the path would crawl.
    bool is_strained(const Series& series, double unit_roundoff) {
        const bool near_pole = series.before_last < 0.05 * series.last;
        if (near_pole && condition * condition * unit_roundoff > 1e-2) ++strained_steps;
        return strained_steps > (unit_roundoff < 1e-20 ? 30 : 6);
    }
};
