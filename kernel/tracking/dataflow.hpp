// Sums of products in single-assignment form, and their simplification.
#pragma once

#include <unordered_map>

#include "plan.hpp"

namespace zerolocus {

// coefficients[coefficient] * left * right. It is linear if `left` is the value one; otherwise its
// coefficient is real.
struct Product {
    int32_t coefficient, left, right;

    bool is_linear() const { return left == Tape::one; }
};

// Values are numbered: first the `fixed` ones, which keep their slots, then one for each sum.
class Dataflow {
  public:
    // The numbers of the coefficients 1, -1 and 2. Those that were given follow them.
    static constexpr int32_t unit = 0, minus_one = 1, two = 2, first_given = 3;

    struct Sum {
        int32_t begin, end;
        bool is_reciprocal = false;  // of its one term's `right`
        int32_t readers = 0;
    };

    Dataflow(int32_t fixed, std::span<const Coefficient> given);

    // The value of a sum. It is a new one only if it has to be computed.
    int32_t add(std::span<const Product> sum);
    // A new value in any case.
    int32_t record(std::span<const Product> sum);
    int32_t reciprocal(int32_t value);
    // Ends a routine, with the values that its caller reads.
    void end_routine(std::vector<int32_t> values);

    // Counts each sum's readers, which leaves none for those that no result needs. Returns the cost
    // of the others, in about half cycles.
    int64_t prune();
    // The same results from fewer sums, since storing a sum costs more than one of its terms.
    Dataflow simplified();

    // A copy without unread sums, in which write(copy, terms) gives each sum's value, and
    // finish(copy, results) may replace those of a routine. Their arguments are the copy's values.
    template <class Write, class Finish>
    Dataflow rewritten(Write write, Finish finish);

    std::span<const Product> terms_of(const Sum& sum) const {
        return {terms.data() + sum.begin, terms.data() + sum.end};
    }
    // Calls visit(k) for each operand that is sums[k].
    template <class Visit>
    void visit_operands(const Sum& sum, Visit visit) const {
        for (const Product& term : terms_of(sum)) {
            if (term.left >= fixed) visit(term.left - fixed);
            if (term.right >= fixed) visit(term.right - fixed);
        }
    }
    bool is_real(int32_t coefficient) const { return coefficients[coefficient].im[0] == 0; }

    int32_t fixed;
    std::vector<Coefficient> coefficients;
    std::vector<Sum> sums;
    std::vector<Product> terms;
    std::vector<int32_t> firsts{0};  // where each routine's sums begin
    std::vector<std::vector<int32_t>> results;

  private:
    int32_t times(int32_t first, int32_t second);
    void absorb_multiple(Product& term, int32_t& operand);
    bool append_merged(const Product& term, std::vector<Product>& sum);

    std::unordered_map<int64_t, int32_t> known_products_;
};

template <class Write, class Finish>
Dataflow Dataflow::rewritten(Write write, Finish finish) {
    prune();
    Dataflow copy(fixed, std::span(coefficients).subspan(first_given));
    copy.sums.reserve(sums.size()), copy.terms.reserve(terms.size());
    std::vector<int32_t> values(sums.size());
    const auto renamed = [&](int32_t v) { return v < fixed ? v : values[v - fixed]; };
    std::vector<Product> sum;
    for (size_t routine = 0; routine < results.size(); ++routine) {
        for (int32_t k = firsts[routine]; k < firsts[routine + 1]; ++k) {
            if (!sums[k].readers) continue;
            sum.clear();
            for (auto [coefficient, left, right] : terms_of(sums[k]))
                sum.push_back({coefficient, renamed(left), renamed(right)});
            const size_t known = copy.sums.size();
            values[k] = sums[k].is_reciprocal ? copy.reciprocal(sum[0].right) : write(copy, sum);
            // Until the next `prune`, an upper bound. A sum that was known has other readers.
            if (const int32_t j = values[k] - fixed; j >= 0)
                copy.sums[j].readers += sums[k].readers + (size_t(j) < known);
        }
        std::vector<int32_t> read;
        for (int32_t value : results[routine]) read.push_back(renamed(value));
        finish(copy, read);
        copy.end_routine(std::move(read));
    }
    return copy;
}

// Writes the flow as the plan's routines, with their slots and coefficients.
void lay_out(Dataflow flow, Plan& plan);

}  // namespace zerolocus
