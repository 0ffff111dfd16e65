// Monomials as small numbers, in a block order: graded reverse lexicographic within each block.
//
// A monomial is known by a random linear hash of 64 bits, so a product is found without its
// exponents. Two monomials with one hash are an unlucky draw, like that of a bad prime.
#pragma once

#include <algorithm>
#include <cstdint>
#include <random>
#include <vector>

#include "modular/residues.hpp"

namespace zerolocus::groebner {

using modular::Size;
using Monomial = std::uint32_t;
using Exponents = std::vector<int>;
inline constexpr std::uint32_t NONE = ~std::uint32_t{0};

class Monomials {
  public:
    const Size variables;

    // `blocks` numbers the block of each variable. Block 0 is compared first. In the degree of a
    // monomial, the last variable counts `last_degree` times.
    Monomials(const std::vector<Size>& blocks, int last_degree, std::mt19937_64& rng)
        : variables(blocks.size()), surplus_(last_degree - 1), scratch_(variables), slots_(1024) {
        for (Size k = 0; k < variables; ++k) weights_.push_back(rng());
        for (Size k = variables; k--;) {
            blocks_.resize(std::max(blocks_.size(), blocks[k] + 1));
            blocks_[blocks[k]].push_back(k);
        }
        of(scratch_.data());
    }

    static constexpr Monomial ONE = 0;

    Size size() const { return hashes_.size(); }
    Size bytes() const { return size() * (96 + sizeof(int) * variables); }
    const int* exponents(Monomial m) const { return exponents_.data() + m * variables; }
    int last_exponent(Monomial m) const { return exponents(m)[variables - 1]; }
    int degree(Monomial m) const { return degrees_[m]; }

    // The exponents must not be this table's own.
    Monomial of(const int* powers) {
        std::uint64_t hash = 0;
        for (Size k = 0; k < variables; ++k) hash += weights_[k] * powers[k];
        const Monomial known = slot(hash).monomial;
        return known != NONE ? known : add(hash, powers);
    }

    Monomial variable(Size index, int power = 1) {
        for (Size k = 0; k < variables; ++k) scratch_[k] = k == index ? power : 0;
        return of(scratch_.data());
    }

    Monomial product(Monomial a, Monomial b) {
        const Monomial known = slot(hashes_[a] + hashes_[b]).monomial;
        return known != NONE ? known : combined(a, b, [](int x, int y) { return x + y; });
    }

    Monomial quotient(Monomial a, Monomial b) {
        return combined(a, b, [](int x, int y) { return x - y; });
    }

    Monomial lcm(Monomial a, Monomial b) {
        return combined(a, b, [](int x, int y) { return std::max(x, y); });
    }

    int lcm_degree(Monomial a, Monomial b) const {
        int sum = 0;
        for (Size k = 0; k < variables; ++k) sum += std::max(exponents(a)[k], exponents(b)[k]);
        if (surplus_) sum += surplus_ * std::max(last_exponent(a), last_exponent(b));
        return sum;
    }

    bool divides(Monomial a, Monomial b) const {
        return !(masks_[a] & ~masks_[b]) && divides_lcm(a, b, b);
    }

    bool divides_lcm(Monomial a, Monomial b, Monomial c) const {
        if (masks_[a] & ~(masks_[b] | masks_[c])) return false;
        for (Size k = 0; k < variables; ++k) {
            if (exponents(a)[k] > std::max(exponents(b)[k], exponents(c)[k])) return false;
        }
        return true;
    }

    bool is_greater(Monomial a, Monomial b) const {
        const int *left = exponents(a), *right = exponents(b);
        for (const auto& block : blocks_) {
            int excess = 0;
            if (block.size() == variables) {
                excess = degrees_[a] - degrees_[b];
            } else {
                for (Size k : block) excess += left[k] - right[k];
            }
            if (excess) return excess > 0;
            for (Size k : block) {
                if (left[k] != right[k]) return left[k] < right[k];
            }
        }
        return false;
    }

    void sort_downwards(std::vector<Monomial>& list) const {
        std::sort(list.begin(), list.end(), [&](auto a, auto b) { return is_greater(a, b); });
    }

  private:
    struct Slot {
        std::uint64_t hash = 0;
        Monomial monomial = NONE;
    };

    int surplus_;
    Exponents scratch_, exponents_, degrees_;
    // Each bit of a mask says that some exponent exceeds some threshold.
    std::vector<std::uint64_t> weights_, hashes_, masks_;
    std::vector<Slot> slots_;
    std::vector<std::vector<Size>> blocks_;  // The variables of each block, last first.

    Slot& slot(std::uint64_t hash) {
        for (Size k = hash >> 32;; ++k) {
            Slot& candidate = slots_[k & (slots_.size() - 1)];
            if (candidate.hash == hash || candidate.monomial == NONE) return candidate;
        }
    }

    template <class Join>
    Monomial combined(Monomial a, Monomial b, Join join) {
        for (Size k = 0; k < variables; ++k) scratch_[k] = join(exponents(a)[k], exponents(b)[k]);
        return of(scratch_.data());
    }

    Monomial add(std::uint64_t hash, const int* powers) {
        const auto monomial = static_cast<Monomial>(size());
        const Size width = std::max<Size>(1, 64 / std::max<Size>(1, variables));
        std::uint64_t mask = 0;
        int sum = 0;
        for (Size k = 0; k < variables; ++k) {
            sum += powers[k];
            for (Size j = 0; j < std::min<Size>(width, powers[k]); ++j) {
                mask |= std::uint64_t{1} << (k * width + j) % 64;
            }
        }
        if (surplus_) sum += surplus_ * powers[variables - 1];
        exponents_.insert(exponents_.end(), powers, powers + variables);
        hashes_.push_back(hash), masks_.push_back(mask), degrees_.push_back(sum);
        slot(hash) = {hash, monomial};
        if (3 * size() > slots_.size()) {
            slots_.assign(2 * slots_.size(), {});
            for (Monomial m = 0; m < size(); ++m) slot(hashes_[m]) = {hashes_[m], m};
        }
        return monomial;
    }
};

}  // namespace zerolocus::groebner
