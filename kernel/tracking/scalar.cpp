// One lane: the yardstick for what the lanes gain.
#include "jobs.hpp"

namespace zerolocus::scalar {
constexpr int width = 1;
#include "lanes/portable.hpp"
}  // namespace zerolocus::scalar

const zerolocus::Backend zerolocus::scalar_backend{"scalar", scalar::width, scalar::track,
                                                   scalar::certify};
