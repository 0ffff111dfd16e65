// Runs a loop over independent slices with the widest instructions, on several threads.
#pragma once

#include <algorithm>
#include <future>
#include <vector>

#include "residues.hpp"

namespace zerolocus::modular {

#ifdef __x86_64__
template <class Job>
[[gnu::target("avx512f,avx512dq,fma"), gnu::flatten]] void run_avx512(const Job& job, Size a,
                                                                      Size b) {
    job(a, b);
}

template <class Job>
[[gnu::target("avx2,fma"), gnu::flatten]] void run_avx2(const Job& job, Size a, Size b) {
    job(a, b);
}
#endif

template <class Job>
void run_widest(const Job& job, Size begin, Size end) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512dq")) return run_avx512(job, begin, end);
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return run_avx2(job, begin, end);
    }
#endif
    job(begin, end);
}

template <class Job>
void run_widest(const Job& job) {
    run_widest([&](Size, Size) { job(); }, 0, 0);
}

// Calls job(begin, end) on ranges that partition [0, count).
template <class Job>
void for_ranges(Size count, Size threads, const Job& job) {
    threads = std::max<Size>(1, std::min(threads, count));
    std::vector<std::future<void>> others;
    for (Size k = 1; k < threads; ++k) {
        others.push_back(std::async(std::launch::async, [=, &job] {
            run_widest(job, count * k / threads, count * (k + 1) / threads);
        }));
    }
    run_widest(job, 0, count / threads);
    for (auto& other : others) other.get();
}

}  // namespace zerolocus::modular
