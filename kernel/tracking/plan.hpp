// A tape compiled for the tracker. Its Taylor series are written out coefficient by coefficient,
// without what is known to be zero or is never read, and ordered so that loops are predictable.
#pragma once

#include <complex>

#include "tape.hpp"

namespace zerolocus {

constexpr int taylor_order = 4;

// Instructions of one shape, none of which reads another's result.
struct Run {
    Kind kind;
    bool has_addend;
    int32_t terms, instructions;

    auto operator<=>(const Run&) const = default;
};

// For each instruction, `code` has the result's slot, the addend's if any, and for each term the
// number of its coefficient, unless it is a plain product, and the slots of its operands.
struct Routine {
    // Slots and coefficients' numbers are stored times this, which saves a shift in each address.
    static constexpr int32_t slot_scale = 8;

    std::vector<Run> runs;
    std::vector<uint32_t> code;
    std::vector<int32_t> results;
};

struct Plan {
    // Parameters are linear in time unless `exponential`.
    Plan(const Tape& tape, bool exponential);

    // After zero and one come the unknowns and the parameters, order by order.
    int32_t first_input(int order) const { return Tape::first_unknown + order * inputs; }

    int32_t inputs, slots = 0;
    int32_t value_slots = 0;  // what `constants` and `values` use lies below this, and stays
    std::vector<Coefficient> coefficients;
    std::vector<std::complex<double>> directions;  // unrelated phases, one for each equation
    bool fits_single = true;  // whether floats have the range for the coefficients
    Routine constants;  // what depends on the parameters alone: once for all Newton iterations
    Routine values;
    Routine jacobian;  // writes the stored entries of `Sparsity`, from the slot `value_slots` on
    // series[k - 1] gives the outputs' coefficients of order k, for unknowns that have none yet.
    std::array<Routine, taylor_order> series;
    // Real multiplications and additions in one Newton correction, and in one Taylor series.
    int64_t correction_operations, series_operations = 0;
};

}  // namespace zerolocus
