// Everything that a backend builds on its Lanes, mul_add, neg_mul_add and any.
// clang-format off
#include "buffer.hpp"
#include "reals.hpp"
#include "complex.hpp"
#include "discs.hpp"
#include "evaluation.hpp"
#include "routines.hpp"
#include "lu.hpp"
#include "step_control.hpp"
#include "tracker.hpp"
#include "krawczyk.hpp"
// clang-format on

void track(const TrackJob& job, Queue& queue, const std::atomic<bool>& stop) {
    if (job.limbs == 4) {
        Tracker<Quad>(job, queue).run(stop);
    } else if (job.limbs == 2) {
        Tracker<Wide>(job, queue).run(stop);
    } else {
        Tracker<Lanes>(job, queue).run(stop);
    }
}

void certify(const CertifyJob& job, Queue& queue, const std::atomic<bool>& stop) {
    Certifier certifier(job);
    while (!stop) {
        const int64_t first = queue.next.fetch_add(width);
        if (first >= queue.size) break;
        const int count = static_cast<int>(std::min<int64_t>(width, queue.size - first));
        certifier.run(first, count);
        queue.done += count;
    }
}
