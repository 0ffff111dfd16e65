// What Python asks of the kernel, as plain arrays, and the backends that can do it.
#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>
#include <complex>
#include <cstring>
#include <memory>
#include <new>
#include <type_traits>

#include "plan.hpp"

namespace zerolocus {

using Scalar = std::complex<double>;

// Hands out the indices of a job to the threads.
struct Queue {
    int64_t size = 0;
    std::atomic<int64_t> next{0}, done{0};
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
};

struct Backend {
    const char* name;
    int lanes;
    void (*track)(const TrackJob&, Queue&, const std::atomic<bool>& stop);
    void (*certify)(const CertifyJob&, Queue&, const std::atomic<bool>& stop);
};

extern const Backend scalar_backend, baseline_backend, avx2_backend, avx512_backend;

}  // namespace zerolocus

// Code between these is compiled for the given instructions. The standard headers come before it,
// so that the inline functions which the linker merges never use them.
#define ZEROLOCUS_PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define ZEROLOCUS_TARGET_BEGIN(features) \
    ZEROLOCUS_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define ZEROLOCUS_TARGET_END ZEROLOCUS_PRAGMA(clang attribute pop)
#else
#define ZEROLOCUS_TARGET_BEGIN(features) \
    ZEROLOCUS_PRAGMA(GCC push_options) ZEROLOCUS_PRAGMA(GCC target(features))
#define ZEROLOCUS_TARGET_END ZEROLOCUS_PRAGMA(GCC pop_options)
#endif
