#include "dataflow.hpp"

#include <algorithm>
#include <new>
#include <tuple>

namespace zerolocus {

int32_t Dataflow::add(Kind kind, int32_t addend, std::span<const Term> terms) {
    if (terms.empty()) return addend;
    // Every value could need a slot, and the scaled slots must fit their words.
    if (fixed_ + terms_.size() + terms.size() >= UINT32_MAX / Routine::slot_scale)
        throw std::bad_alloc();
    const auto begin = static_cast<int32_t>(terms_.size());
    terms_.insert(terms_.end(), terms.begin(), terms.end());
    Sum sum{kind, addend, begin, static_cast<int32_t>(terms_.size()), 0};
    visit_operands(sum, [&](int32_t k) {
        if (k >= firsts_.back()) sum.level = std::max(sum.level, sums_[k].level + 1);
    });
    sums_.push_back(sum);
    return fixed_ + static_cast<int32_t>(sums_.size()) - 1;
}

void Dataflow::end_routine(std::vector<int32_t> results) {
    firsts_.push_back(static_cast<int32_t>(sums_.size()));
    results_.push_back(std::move(results));
}

int64_t Dataflow::prune() {
    for (const auto& results : results_) {
        for (int32_t value : results) {
            if (value >= fixed_) ++sums_[value - fixed_].readers;
        }
    }
    int64_t cost = 0;
    for (auto sum = sums_.rbegin(); sum != sums_.rend(); ++sum) {
        if (!sum->readers) continue;
        visit_operands(*sum, [&](int32_t k) { ++sums_[k].readers; });
        cost += 2 + (sum->end - sum->begin) * (sum->kind == Kind::real_sum ? 2 : 3);
    }
    return cost;
}

std::vector<int32_t> Dataflow::in_runs(size_t routine) const {
    std::vector<int32_t> order;
    for (int32_t k = firsts_[routine]; k < firsts_[routine + 1]; ++k) {
        if (sums_[k].readers) order.push_back(k);
    }
    const auto key = [&](int32_t k) {
        const Sum& sum = sums_[k];
        return std::tuple(sum.level, sum.kind, sum.addend != Tape::zero, sum.end - sum.begin, k);
    };
    std::sort(order.begin(), order.end(), [&](int32_t a, int32_t b) { return key(a) < key(b); });
    return order;
}

void Dataflow::lay_out(std::span<Routine* const> routines, Plan& plan) const {
    std::vector<int32_t> slots(sums_.size()), reads(sums_.size()), spare;
    const auto slot = [&](int32_t value) { return value < fixed_ ? value : slots[value - fixed_]; };
    const auto scaled = [&](int32_t value) { return uint32_t(slot(value)) * Routine::slot_scale; };
    const auto read = [&](int32_t k) {
        if (++reads[k] == sums_[k].readers && k >= firsts_[2]) spare.push_back(slots[k]);
    };
    plan.slots = fixed_;
    for (size_t number = 0; number < routines.size(); ++number) {
        auto& [runs, code, results] = *routines[number];
        int32_t level = -1;
        for (int32_t k : in_runs(number)) {
            const Sum& sum = sums_[k];
            const Run run{sum.kind, sum.addend != Tape::zero, sum.end - sum.begin, 0};
            if (sum.level != level || run.kind != runs.back().kind ||
                run.has_addend != runs.back().has_addend || run.terms != runs.back().terms) {
                runs.push_back(run);
            }
            level = sum.level;
            ++runs.back().instructions;
            // An instruction reads all its operands before it writes.
            visit_operands(sum, read);
            if (spare.empty()) spare.push_back(plan.slots++);
            slots[k] = spare.back();
            spare.pop_back();
            code.push_back(scaled(fixed_ + k));
            if (run.has_addend) code.push_back(scaled(sum.addend));
            for (int term = sum.begin; term < sum.end; ++term) {
                const auto [left, right] = terms_[term];
                code.push_back(sum.kind == Kind::product_sum
                                   ? scaled(left)
                                   : uint32_t(left) * Routine::slot_scale);
                code.push_back(scaled(right));
            }
        }
        for (int32_t value : results_[number]) {
            results.push_back(slot(value));
            if (value >= fixed_) read(value - fixed_);
        }
        if (number == 1) plan.value_slots = plan.slots;
    }
}

}  // namespace zerolocus
