#include "backend.hpp"

namespace zerolocus::baseline {
#ifdef __SANITIZE_ADDRESS__
constexpr int vector_bytes = 64;  // so that the widest layout is checked on any processor
#else
constexpr int vector_bytes = 16;
#endif
#include "lanes/portable.hpp"

void track_one_lane(const TrackJob& job, Queue& queue, const std::atomic<bool>& stop) {
    TrackJob narrow = job;
    narrow.most_lanes = 1;
    track(narrow, queue, stop);
}
}  // namespace zerolocus::baseline

// The yardstick for what lanes gain. An idle lane costs nothing, so this is as fast as scalar code.
const zerolocus::Backend zerolocus::scalar_backend{"scalar", 1, baseline::track_one_lane,
                                                   baseline::certify};

const zerolocus::Backend zerolocus::baseline_backend{"baseline", baseline::full::width,
                                                     baseline::track, baseline::certify};
