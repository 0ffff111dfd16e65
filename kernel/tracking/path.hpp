// One path's decisions: whether a step stands, how long the next is, and when the path has ended.
// A step is judged by the contraction of two Newton corrections (Timme, "Mixed Precision Path
// Tracking for Polynomial Homotopy Continuation"), and kept short of the predictor's nearest pole
// (Telen, Van Barel and Verschelde, "A Robust Numerical Path Tracking Algorithm for Polynomial
// Homotopy Continuation").
#pragma once

#include <algorithm>
#include <bit>
#include <optional>

#include "jobs.hpp"

namespace zerolocus {

// No step stands where rounding alone moves a coordinate by this share of its size.
constexpr double largest_noise = 1e-4;

// Paths run in single precision below this condition number, where floats leave three digits.
constexpr double single_condition = 4000;

// x^(1 / n) within a few per cent, for x >= 0: the bits of a double are nearly its logarithm.
inline double rough_root(double x, int n) {
    constexpr int64_t one = 0x3fef'2000'0000'0000;
    return std::bit_cast<double>((std::bit_cast<int64_t>(std::fabs(x)) - one) / n + one);
}

// How the predictor's error grows with the step.
inline double error_power(double x) {
    double power = x;
    for (int k = 0; k < taylor_order; ++k) power *= x;
    return power;
}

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
    double misfit;       // the share of the last one's square that the predictor does not explain
    Scalar alpha, beta;  // the predictor's denominator is 1 - alpha s - beta s^2
};

// t x'/x = valuation + i twist for the largest coordinate, so that x ~ t^valuation in the limit.
struct Growth {
    double valuation, twist;
};

struct Path {
    Path() = default;
    // Takes up a path of the job where its report says that it stands.
    Path(const TrackJob& job, int64_t number) : index(number) {
        const PathReport& before = job.reports[index];
        t = before.t, valuation = before.valuation;
        if (before.growth_decades > 0) growing_since = t * std::pow(10, before.growth_decades);
        const int m = job.exponential ? job.tape->parameters : 0;
        for (int k = 0; k < m; ++k)
            longest_rate = std::max(longest_rate, job.slope[job.slope_row[index] * m + k].real());
    }

    int64_t index = -1;  // negative in an idle lane
    double t = 0;
    double fraction = 0;  // the step under way goes from t to t * (1 - fraction)
    double longest_rate = 0;
    int steps = 0, rejections = 0, polishes = 0, strained_steps = 0, noisy_steps = 0;
    // Steps that looked converged and were not, as in a tight bundle of paths.
    int false_starts = 0;
    int retreats = 0, single_from = 0;  // how often it left single precision; when it may return
    bool started = false;
    bool is_rough = false;    // whether its point was rounded to floats at its last handover
    double nonlinearity = 1;  // second correction over the square of the first
    double expected_error = 0, error_ratio = 1;
    double condition = 0;
    double growing_since = 0, valuation = 0;

    double next_t() const { return t * (1 - fraction); }
    double growth_decades() const {
        return growing_since > 0 && t > 0 ? std::log10(growing_since / t) : 0;
    }

    PathReport report(Status status) const {
        return {double(status), t, double(steps), condition, growth_decades(), valuation};
    }

    static bool accepts(const Corrections& c, double caution) {
        if (!(c.first < 0.25 && c.noise < largest_noise)) return false;
        if (c.second <= c.noise) return true;
        caution = std::max(caution, 1.0);
        return c.second * caution <= 0.125 * c.first && c.second * caution * caution <= 3e-3;
    }

    // At t = 0, steps of length 0 follow, which polish the end point.
    void accept() {
        is_rough = false;
        t = next_t();
        if (!started) rejections = 0;
        started = true;
        ++steps;
        if (t == 0) fraction = 0;
    }

    // After a step that stands: why the path ends here, if it does.
    std::optional<Status> verdict(const TrackJob& job, double size, const Series& series,
                                  double unit_roundoff) {
        if (growth_decades() > (size > job.divergence_size ? 2 : job.divergence_decades))
            return Status::diverged;
        if (t < job.least_time) return Status::settled;
        if (steps >= job.max_steps || false_starts > job.max_steps / 64) return Status::exhausted;
        if (is_strained(series, unit_roundoff)) return Status::stalled;
        return std::nullopt;
    }

    // A path that starts this near its end either arrives in one step, or is in trouble.
    bool is_late() const { return t < 0.01; }
    // Floats resolve the step, and neither a verdict nor a bundle of paths is near. Paths to a
    // multiple root draw together like a power of t, and in factored equations their condition
    // does not show it.
    bool is_plain(const TrackJob& job) const {
        const bool is_early = t * std::max(longest_rate, 1.0) > 1e-4 && t > job.least_time;
        return is_early && fraction > 1e-4 && nonlinearity < 1000 && steps < job.max_steps &&
               growing_since < 100 * t;
    }
    bool may_stay_single(const TrackJob& job) const {
        return condition < single_condition && is_plain(job);
    }
    bool may_turn_single(const TrackJob& job) const {
        return condition < single_condition / 2 && steps >= single_from && is_plain(job);
    }
    // It stays away longer each time, since a failure need not show in the condition.
    void leave_single_precision() { single_from = steps + ++retreats; }

    void reject(bool looked_converged) {
        if (looked_converged) nonlinearity *= 1000, ++false_starts;
        const double shrink = rejections++ ? 0.25 : 0.65;
        fraction *= shrink;
        expected_error *= error_power(shrink);
    }

    // After a rejection. At the limit of the precision, shorter steps would only creep up to it.
    bool is_stuck(const Corrections& c, double noise_factor) {
        if (!(c.noise < largest_noise) && condition * noise_factor > 0.03 * largest_noise)
            ++noisy_steps;
        return fraction < 1e-13 || rejections > 12 || noisy_steps > 1;
    }

    // Chooses the next step. The constants were fitted for the least work on a dozen benchmark
    // families and applications; `accepts` alone answers for safety.
    void plan(const Corrections& c, const Series& series, double caution) {
        nonlinearity = std::max(0.25 * nonlinearity, 1e-2);
        if (c.second > c.noise)
            nonlinearity = std::max(nonlinearity, c.second / (c.first * c.first));
        if (expected_error > 0 && c.first > c.noise) {
            const double surprise = c.first / (error_ratio * expected_error);
            error_ratio = std::clamp(error_ratio * rough_root(surprise, 3), 0.25, 20.0);
        }
        const double previous = fraction;
        if (series.last <= c.noise) {
            fraction = 1, expected_error = 0;
        } else {
            const double wanted =
                std::min({0.04 / nonlinearity, std::sqrt(1e-4 / nonlinearity), 0.015}) / caution;
            aim_at(std::max(wanted, 8 * c.noise), series, caution);
        }
        const double planned = fraction;
        if (rejections) fraction = std::min(fraction, previous / (1 - previous));
        // Fast exponentials are still invisible in the series, so approach them by halves.
        if (longest_rate * t > 8) fraction = std::min(fraction, 0.6);
        if (!(fraction < 0.9)) fraction = 1;
        expected_error *= error_power(fraction / planned);
        rejections = 0;
    }

    // The step for which the predictor should miss by `error`.
    void aim_at(double error, const Series& series, double caution) {
        const double pole = std::max(series.before_last / series.last, 1e-300);
        const double next_coefficient =
            series.last / pole * std::sqrt(std::max(series.misfit, 0.0) + 0.016);
        fraction = rough_root(error / (error_ratio * next_coefficient), taylor_order + 1);
        fraction = std::min({fraction, (caution > 1 ? 0.4 : 1) * pole, 1.0});
        // The error grows faster towards a pole than away from one.
        const Scalar rest = 1.0 - fraction * (series.alpha + fraction * series.beta);
        const double distance = rest.real() * rest.real() + rest.imag() * rest.imag();
        const double room = rough_root(distance < 16 ? std::max(distance, 0.01) : 16, 10);
        fraction *= 1.1 * room;
        const double square = room * room;
        expected_error =
            next_coefficient * error_power(fraction) / (square * square * square * square);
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

// Paths on their way from one precision to another, last in and first out.
struct Handovers {
    std::vector<Path> paths;
    std::vector<Scalar> predictors;  // of those that have started
};

}  // namespace zerolocus
