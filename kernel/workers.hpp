// Threads that Python can interrupt.
#pragma once

#include <nanobind/nanobind.h>

#include <atomic>
#include <chrono>
#include <future>
#include <vector>

namespace zerolocus {

// Runs work(stop) on several threads with the GIL released. Meanwhile the caller's thread checks
// for signals and calls poll() under the GIL; if either raises, stop is set, the workers are
// awaited, and the exception goes on to Python.
template <class Work, class Poll>
void run_workers(int threads, Work work, Poll poll) {
    using namespace std::chrono_literals;
    std::atomic<bool> stop{false};
    nanobind::gil_scoped_release release;
    std::vector<std::future<void>> workers;
    try {
        for (int k = 0; k < threads; ++k) {
            workers.push_back(std::async(std::launch::async, [&] { work(stop); }));
        }
        for (auto& worker : workers) {
            while (worker.wait_for(50ms) != std::future_status::ready) {
                nanobind::gil_scoped_acquire acquire;
                if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
                poll();
            }
            worker.get();
        }
    } catch (...) {
        stop = true;
        throw;
    }
}

}  // namespace zerolocus
