// Everything that a backend builds on its `vector_bytes`, mul_add, neg_mul_add and any.
// clang-format off
#include "buffer.hpp"

namespace single {
using Word = float;
using Lanes = Floats;
using Mask = FloatMask;
#include "tracking.hpp"
}  // namespace single

namespace full {
using Word = double;
using Lanes = Doubles;
using Mask = DoubleMask;
#include "tracking.hpp"
#include "limbs.hpp"
#include "discs.hpp"
#include "evaluation.hpp"
#include "krawczyk.hpp"
}  // namespace full
// clang-format on

// Paths go in single precision, which has twice the lanes, wherever their condition allows. Each
// tracker takes over the paths that leave the other. All ends are decided in doubles.
inline void track_in_two_precisions(const TrackJob& job, Queue& queue,
                                    const std::atomic<bool>& stop) {
    Handovers to_single, to_double;
    single::Tracker<Floats> rough(job, queue, &to_double);
    full::Tracker<Doubles> fine(job, queue, &to_single);
    while (!stop.load(std::memory_order_relaxed)) {
        fine.take_over(to_double);
        rough.take_over(to_single);
        if (!fine.is_full()) rough.start_paths();
        if (!fine.is_full() && !to_double.paths.empty()) continue;
        if (!fine.is_full() && !rough.is_idle()) {
            [[maybe_unused]] const FlushToZero guard;
            rough.step();
        } else if (!fine.is_idle()) {
            fine.step();
        } else {
            return;
        }
    }
}

template <class Real>
void track_in_one_precision(const TrackJob& job, Queue& queue, const std::atomic<bool>& stop) {
    full::Tracker<Real> tracker(job, queue, nullptr);
    while (tracker.start_paths(), !tracker.is_idle() && !stop.load(std::memory_order_relaxed))
        tracker.step();
}

void track(const TrackJob& job, Queue& queue, const std::atomic<bool>& stop) {
    if (job.limbs == 4) return track_in_one_precision<full::Quad>(job, queue, stop);
    if (job.limbs == 2) return track_in_one_precision<full::Wide>(job, queue, stop);
    // A cautious job repeats paths that went wrong, so it takes no short cut.
    if (job.caution > 1 || !job.plan->fits_single)
        return track_in_one_precision<Doubles>(job, queue, stop);
    track_in_two_precisions(job, queue, stop);
}

void certify(const CertifyJob& job, Queue& queue, const std::atomic<bool>& stop) {
    full::Certifier certifier(job);
    while (!stop) {
        const int64_t first = queue.next.fetch_add(full::width);
        if (first >= queue.size) break;
        const int count = static_cast<int>(std::min<int64_t>(full::width, queue.size - first));
        certifier.run(first, count);
        queue.done += count;
    }
}
