#include "dataflow.hpp"

#include <algorithm>
#include <new>
#include <optional>

namespace zerolocus {
namespace {

// A multiple with more readers is cheaper to store than to repeat in each.
constexpr int32_t most_repeats = 8;
// Longer sums stay apart, so that a chain of additions is not copied once for each link.
constexpr int32_t most_merged_terms = 128;

// The product with a real number of one limb, if no limb has to be rounded. A plan serves every
// precision, so its coefficients must keep all their digits.
std::optional<Coefficient> exact_product(Coefficient c, const Coefficient& factor) {
    const double scale = factor.re[0];
    if (factor.re[1] != 0 || factor.im[0] != 0) return std::nullopt;
    for (Limbs* part : {&c.re, &c.im}) {
        for (double& limb : *part) {
            if (limb == 0) break;
            const double product = limb * scale, size = std::fabs(product);
            if (!(size > 1e-200 && size < 1e200) || std::fma(limb, scale, -product) != 0)
                return std::nullopt;
            limb = product;
        }
    }
    return c;
}

}  // namespace

Dataflow::Dataflow(int32_t fixed_, std::span<const Coefficient> given)
    : fixed(fixed_), coefficients{{{1}, {}}, {{-1}, {}}, {{2}, {}}} {
    coefficients.insert(coefficients.end(), given.begin(), given.end());
}

int32_t Dataflow::add(std::span<const Product> sum) {
    if (sum.empty()) return Tape::zero;
    if (sum.size() == 1 && sum[0].is_linear() && sum[0].coefficient == unit) return sum[0].right;
    return record(sum);
}

int32_t Dataflow::record(std::span<const Product> sum) {
    // Every value could need a slot, and the scaled slots must fit their words.
    if (fixed + sums.size() + terms.size() + sum.size() >= UINT32_MAX / Routine::slot_scale)
        throw std::bad_alloc();
    const auto begin = static_cast<int32_t>(terms.size());
    terms.insert(terms.end(), sum.begin(), sum.end());
    sums.push_back({begin, static_cast<int32_t>(terms.size())});
    return fixed + static_cast<int32_t>(sums.size()) - 1;
}

int32_t Dataflow::reciprocal(int32_t value) {
    const Product operand{unit, Tape::one, value};
    const int32_t result = record({&operand, 1});
    sums.back().is_reciprocal = true;
    return result;
}

void Dataflow::end_routine(std::vector<int32_t> values) {
    firsts.push_back(static_cast<int32_t>(sums.size()));
    results.push_back(std::move(values));
}

int64_t Dataflow::prune() {
    for (Sum& sum : sums) sum.readers = 0;
    for (const auto& values : results) {
        for (int32_t value : values) {
            if (value >= fixed) ++sums[value - fixed].readers;
        }
    }
    int64_t cost = 0;
    for (auto sum = sums.rbegin(); sum != sums.rend(); ++sum) {
        if (!sum->readers) continue;
        visit_operands(*sum, [&](int32_t k) { ++sums[k].readers; });
        cost += 5;
        for (const Product& term : terms_of(*sum))
            cost += term.is_linear() && is_real(term.coefficient) ? 3 : 5;
    }
    return cost;
}

// The number of the product of two coefficients, or -1 if it would be rounded.
int32_t Dataflow::times(int32_t first, int32_t second) {
    if (first == unit || second == unit) return first + second;
    const auto [entry, is_new] = known_products_.try_emplace(int64_t{first} << 32 | second, -1);
    if (is_new) {
        auto product = exact_product(coefficients[first], coefficients[second]);
        if (!product) product = exact_product(coefficients[second], coefficients[first]);
        if (product == coefficients[unit]) return entry->second = unit;
        if (!product) return -1;
        entry->second = static_cast<int32_t>(coefficients.size());
        coefficients.push_back(*product);
    }
    return entry->second;
}

// Where an operand of the term is c * x, reads x instead and moves c into the coefficient.
void Dataflow::absorb_multiple(Product& term, int32_t& operand) {
    // The first routine's multiples are free, since it runs least often.
    if (operand < fixed || (firsts.size() > 1 && operand - fixed < firsts[1])) return;
    const Sum& sum = sums[operand - fixed];
    if (sum.is_reciprocal || sum.end != sum.begin + 1) return;
    const auto [factor, left, right] = terms[sum.begin];
    if (left != Tape::one || right == Tape::one) return;
    if (!is_real(factor) && !(term.is_linear() && sum.readers == 1)) return;
    if (!term.is_linear() && sum.readers > most_repeats) return;
    if (const int32_t product = times(term.coefficient, factor); product >= 0)
        term.coefficient = product, operand = right;
}

// Where a linear term is the only reader of a sum of this routine, appends that sum's terms.
bool Dataflow::append_merged(const Product& term, std::vector<Product>& sum) {
    if (!term.is_linear() || term.right - fixed < firsts.back()) return false;
    const Sum& inner = sums[term.right - fixed];
    if (inner.readers != 1 || inner.is_reciprocal || inner.end - inner.begin > most_merged_terms)
        return false;
    const size_t before = sum.size();
    for (Product part : terms_of(inner)) {
        const bool fits = part.is_linear() || is_real(term.coefficient);
        part.coefficient = fits ? times(term.coefficient, part.coefficient) : -1;
        if (part.coefficient < 0) return sum.resize(before), false;
        sum.push_back(part);
    }
    return true;
}

Dataflow Dataflow::simplified() {
    std::vector<Product> merged;
    const auto write = [&](Dataflow& copy, std::span<const Product> sum) {
        merged.clear();
        for (Product term : sum) {
            if (copy.append_merged(term, merged)) continue;
            copy.absorb_multiple(term, term.left), copy.absorb_multiple(term, term.right);
            merged.push_back(term);
        }
        return copy.add(merged);
    };
    return rewritten(write, [](Dataflow&, std::vector<int32_t>&) {});
}

}  // namespace zerolocus
