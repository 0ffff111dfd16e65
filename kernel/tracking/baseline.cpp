#include "jobs.hpp"

namespace zerolocus::baseline {
#ifdef __SANITIZE_ADDRESS__
constexpr int width = 8;  // so that the widest layout is checked on any processor
#else
constexpr int width = 2;
#endif
#include "lanes/portable.hpp"
}  // namespace zerolocus::baseline

const zerolocus::Backend zerolocus::baseline_backend{"baseline", baseline::width, baseline::track,
                                                     baseline::certify};
