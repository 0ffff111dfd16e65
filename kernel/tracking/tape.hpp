// A straight-line program laid out for the kernel, with its Jacobian.
#pragma once

#include <array>
#include <cmath>
#include <compare>
#include <cstdint>
#include <span>
#include <vector>

#include "sparsity.hpp"

namespace zerolocus {

// A number as a sum of doubles, each the nearest to what the ones before it leave.
using Limbs = std::array<double, 4>;

struct Coefficient {
    Limbs re, im;

    double size() const { return std::fabs(re[0]) + std::fabs(im[0]); }
    auto operator<=>(const Coefficient&) const = default;
};

// Only plans have scaled products, each of which has a real coefficient.
enum class Kind : int32_t { real_sum, complex_sum, product_sum, reciprocal, scaled_product_sum };

constexpr bool is_linear(Kind kind) { return kind == Kind::real_sum || kind == Kind::complex_sum; }
constexpr bool has_products(Kind kind) {
    return kind == Kind::product_sum || kind == Kind::scaled_product_sum;
}

// A sum of coefficients[left] * node[right], or for a product_sum of node[left] * node[right].
// A reciprocal has one term, and is 1 / node[right].
struct Term {
    int32_t left, right;

    auto operator<=>(const Term&) const = default;
};

struct Step {
    Kind kind;
    int32_t node, begin, end;
};

// Nodes 0 and 1 hold zero and one; the unknowns, the parameters and the steps follow.
struct Tape {
    static constexpr int32_t zero = 0, one = 1, first_unknown = 2;

    // `code` lists each step as (operation, term count, left, right, left, right, ...), where the
    // operation is 0 for a linear sum, 1 for a sum of products, and 2 for a reciprocal.
    Tape(int unknowns, int parameters, std::span<const int32_t> code,
         std::span<const Coefficient> coefficients, std::span<const int32_t> outputs);

    int unknowns, parameters, nodes;
    bool divides = false;
    std::vector<Coefficient> coefficients;
    std::vector<Term> terms;
    std::vector<Step> value_steps, jacobian_steps;
    std::vector<int32_t> outputs, jacobian;
    Sparsity sparsity;
    std::vector<int32_t> stored_entries;  // the nodes of the Jacobian, as `sparsity` stores them
    // For each value step, the nodes (derivative, atom) of its differential. The atoms are the
    // unknowns and the linear forms in them.
    std::vector<std::vector<Term>> differentials;

    int first_parameter() const { return first_unknown + unknowns; }
    std::span<const Term> terms_of(const Step& step) const {
        return {terms.data() + step.begin, terms.data() + step.end};
    }
};

// Fills in the Jacobian, its steps and the differentials.
void differentiate(Tape& tape);

}  // namespace zerolocus
