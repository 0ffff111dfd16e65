// The depth-first search over the tree of cells, shared among threads.
#pragma once

#include <condition_variable>
#include <mutex>

#include "cells/regeneration.hpp"
#include "workers.hpp"

namespace zerolocus {

// Thrown when the whole search would take more work than allowed.
struct Exhausted {};

// How much work a search may do. A patient one first does `work` on one thread. If it has then
// found a unit of volume for every `work_per_volume`, it goes on, until the volume or the work
// exceeds what `most_volume` would take. All these tests come out the same for any number of
// threads.
struct Allowance {
    std::int64_t work;
    double work_per_volume = 0, most_volume = 0;

    bool is_patient() const { return work_per_volume > 0; }
};

template <class Integer>
class Search {
  public:
    struct Found {
        std::vector<Pair> pairs;  // ascending, as indices into each support
        Wide<Integer> volume;
        std::vector<double> normal;
    };

    Search(const Configuration<Integer>& configuration, bool keep_cells, Allowance allowed)
        : data_(configuration), keep_cells_(keep_cells), allowed_(allowed) {
        for (int stage = 0; stage < data_.dimension; ++stage) {
            costs_.push_back(data_.cost(stage) * (is_fast<Integer> ? 1 : long_slowdown));
        }
    }

    template <class Poll>
    void run(int threads, Poll poll) {
        // Small searches end before a thread could start, and long integers need the GIL.
        Walker<Integer> walker(data_);
        shared_.push_back(walker.root());
        const auto alone = [&](std::int64_t until) {
            while (!shared_.empty() && spent < until) advance(walker, shared_), poll();
        };
        alone(allowed_.is_patient() ? allowed_.work : 1);
        if (allowed_.is_patient() && !shared_.empty() &&
            volume_found() * allowed_.work_per_volume < static_cast<double>(spent))
            throw Exhausted{};
        if (!is_fast<Integer>) alone(INT64_MAX);
        if (!shared_.empty()) {
            run_workers(threads, [&](const std::atomic<bool>& stop) { work(stop); }, poll);
        }
        std::ranges::sort(cells, {}, &Found::pairs);
    }

    Wide<Integer> mixed_volume = 0;
    std::vector<Found> cells;
    std::atomic<std::int64_t> spent{0};

  private:
    using Stack = std::vector<Cell<Integer>>;

    static constexpr std::int64_t batch = 1'000'000;
    static constexpr std::int64_t long_slowdown = 100;

    // Does one batch of work on the stack.
    void advance(Walker<Integer>& walker, Stack& stack) {
        std::int64_t work = 0;
        while (!stack.empty() && work < batch) {
            Cell<Integer> cell = std::move(stack.back());
            stack.pop_back();
            bool alive = true;
            while (alive && work < batch) {
                if (walker.settle(cell)) {
                    record(walker, cell);
                    alive = false;
                } else {
                    work += costs_[cell.stage];
                    alive = walker.step(cell, stack);
                }
            }
            if (alive) stack.push_back(std::move(cell));
        }
        if (is_exhausted(spent += work)) throw Exhausted{};
    }

    bool is_exhausted(std::int64_t work) {
        if (work <= allowed_.work) return false;
        if (!allowed_.is_patient()) return true;
        return volume_found() > allowed_.most_volume ||
               static_cast<double>(work) > allowed_.most_volume * allowed_.work_per_volume;
    }

    double volume_found() {
        const std::lock_guard lock(mutex_);
        return ratio(mixed_volume, Wide<Integer>(1));
    }

    void record(const Walker<Integer>& walker, const Cell<Integer>& cell) {
        Found found{{}, cell.basis.volume(), {}};
        if (keep_cells_) {
            for (int i = 0; i < data_.dimension; ++i) {
                const auto [a, b] = std::minmax(cell.pairs[i][0], cell.pairs[i][1]);
                found.pairs.push_back({a - data_.blocks[i].support, b - data_.blocks[i].support});
            }
            for (const auto& x : walker.normal(cell))
                found.normal.push_back(ratio(x, found.volume));
        }
        const std::lock_guard lock(mutex_);
        mixed_volume = mixed_volume + found.volume;
        if (keep_cells_) cells.push_back(std::move(found));
    }

    void work(const std::atomic<bool>& stop) {
        try {
            Walker<Integer> walker(data_);
            for (Stack stack; take(stack, stop); release()) {
                while (!stack.empty() && !stop && !failed_) {
                    advance(walker, stack);
                    share(stack);
                }
            }
        } catch (...) {
            failed_ = true;
            changed_.notify_all();
            throw;
        }
    }

    // Waits for a cell; false when there will be none.
    bool take(Stack& stack, const std::atomic<bool>& stop) {
        std::unique_lock lock(mutex_);
        ++idle_;
        while (shared_.empty() && busy_ && !stop && !failed_) {
            changed_.wait_for(lock, std::chrono::milliseconds(20));
        }
        --idle_;
        if (shared_.empty() || stop || failed_) return false;
        stack.push_back(std::move(shared_.back()));
        shared_.pop_back();
        ++busy_;
        return true;
    }

    void release() {
        const std::lock_guard lock(mutex_);
        if (--busy_ == 0) changed_.notify_all();
    }

    // Hands the older half of the stack, which holds the larger subtrees, to idle threads.
    void share(Stack& stack) {
        const std::lock_guard lock(mutex_);
        if (!idle_ || !shared_.empty()) return;
        const auto middle = stack.begin() + stack.size() / 2;
        std::move(stack.begin(), middle, std::back_inserter(shared_));
        stack.erase(stack.begin(), middle);
        changed_.notify_all();
    }

    const Configuration<Integer>& data_;
    const bool keep_cells_;
    const Allowance allowed_;
    std::vector<std::int64_t> costs_;

    std::mutex mutex_;
    std::condition_variable changed_;
    Stack shared_;
    int busy_ = 0, idle_ = 0;
    std::atomic<bool> failed_{false};
};

}  // namespace zerolocus
