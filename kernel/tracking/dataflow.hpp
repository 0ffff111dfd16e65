// Sums of products in single-assignment form, and laying them out as routines.
#pragma once

#include "plan.hpp"

namespace zerolocus {

// Values are numbered: first the `fixed` ones, which keep their slots, then one for each sum.
class Dataflow {
  public:
    explicit Dataflow(int32_t fixed) : fixed_(fixed) {}

    int32_t add(Kind kind, int32_t addend, std::span<const Term> terms);
    // Ends a routine, with the values that its caller reads.
    void end_routine(std::vector<int32_t> results);

    // Drops the sums that no result needs, and gives the cost of the others.
    int64_t prune();
    // Writes the routines, reusing the slots of spent values but for the first two routines'.
    void lay_out(std::span<Routine* const> routines, Plan& plan) const;

  private:
    struct Sum {
        Kind kind;
        int32_t addend, begin, end;
        int32_t level;  // above those of its operands
        int32_t readers = 0;
    };

    template <class Visit>
    void visit_operands(const Sum& sum, Visit visit) const {
        if (sum.addend >= fixed_) visit(sum.addend - fixed_);
        for (int k = sum.begin; k < sum.end; ++k) {
            const auto [left, right] = terms_[k];
            if (sum.kind == Kind::product_sum && left >= fixed_) visit(left - fixed_);
            if (right >= fixed_) visit(right - fixed_);
        }
    }
    std::vector<int32_t> in_runs(size_t routine) const;

    int32_t fixed_;
    std::vector<Sum> sums_;
    std::vector<Term> terms_;
    std::vector<int32_t> firsts_{0};  // where each routine's sums begin
    std::vector<std::vector<int32_t>> results_;
};

}  // namespace zerolocus
