// What Python asks of the kernel, as plain arrays, and the backends that can do it.
#pragma once

#include <atomic>
#include <complex>

#include "plan.hpp"

namespace zerolocus {

using Scalar = std::complex<double>;

// Hands out the indices of a job to the threads.
struct Queue {
    int64_t size = 0;
    std::atomic<int64_t> next{0}, done{0};
    // Floating-point operations in busy lanes, in floats and in the other types.
    std::atomic<int64_t> single_operations{0}, double_operations{0};
};

// homotopy/tracking.py mirrors these.
enum class Status : int32_t { reached, diverged, settled, stalled, exhausted };

struct PathReport {
    double status, t, steps, condition;
    double growth_decades;  // for how many decades of t a coordinate has grown like a power of t
    double valuation;       // that power
};

// Follow H(x, p(t)) = 0 from each report's t to 0, where p(t) = target + t * slope, or
// p(t) = target * exp(-t * slope) if `exponential`.
struct TrackJob {
    const Tape* tape;
    const Plan* plan;
    Scalar *high, *low;  // start points in, end points out
    const Scalar *target, *slope;
    const int64_t *target_row, *slope_row;
    PathReport* reports;
    bool exponential;
    int limbs;                  // doubles in each real number: 1, 2 or 4
    bool torus;                 // whether a coordinate that tends to 0 diverges too
    double caution;             // 1, or more for shorter steps
    double divergence_size;     // a steadily growing coordinate of this size ends its path
    double divergence_decades;  // and so does steady growth for this long, at any size
    double least_time;          // a path that is still under way here has settled
    int max_steps;
    int most_lanes = 64;
};

// Refine points by Newton's method, then try Krawczyk's test around each.
struct CertifyJob {
    const Tape* tape;
    Scalar *high, *low;
    const Scalar* parameters;  // one row for each point: all high parts, then all low parts
    double* radius;            // about high + low; infinite where the test fails
    bool* real;
    bool real_system;
    bool proves;     // if not, the radii are estimates and no test is made
    bool short_low;  // whether the centres' low parts must be floats, to save memory
};

struct Backend {
    const char* name;
    int lanes;
    void (*track)(const TrackJob&, Queue&, const std::atomic<bool>& stop);
    void (*certify)(const CertifyJob&, Queue&, const std::atomic<bool>& stop);
};

extern const Backend scalar_backend, baseline_backend, avx2_backend, avx512_backend;

}  // namespace zerolocus
