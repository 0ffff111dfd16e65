// A partial Groebner basis and its critical pairs, pruned as by Gebauer and Moeller.
#pragma once

#include <deque>
#include <functional>

#include "monomials.hpp"

namespace zerolocus::groebner {

// Hears of the nanoseconds of work ahead, as counted, and of the bytes in use. It may throw.
using Meter = std::function<void(double, Size)>;

struct Polynomial {
    std::vector<Monomial> monomials;  // In a basis the greatest is first, with coefficient 1.
    std::vector<double> coefficients;

    Monomial lead() const { return monomials.front(); }
};

struct Pair {
    Monomial lcm;
    const Polynomial* left;
    const Polynomial* right;  // Null for a generator that has yet to be reduced.
};

class Ideal {
  public:
    const modular::Modulus modulus;
    Monomials monomials;
    std::vector<Pair> pairs;
    std::vector<const Polynomial*> minimal;  // No lead here divides another.

    // With a `divisor_degree`, the generators are homogeneous when the last variable has that
    // degree, and the ideal is saturated by that variable as it grows (Bayer).
    const int divisor_degree;
    std::vector<const Polynomial*> quotients;  // The elements from which it was divided out.

    Ideal(double p, const std::vector<Size>& blocks, int degree, std::mt19937_64& rng)
        : modulus(p), monomials(blocks, std::max(degree, 1), rng), divisor_degree(degree) {}
    Ideal(const Ideal&) = delete;

    Size bytes() const { return monomials.bytes() + 12 * terms_ + sizeof(Pair) * pairs.size(); }

    const Polynomial* reducer(Monomial monomial) const {
        for (Size k = 0; k < leads_.size(); ++k) {
            if (monomials.divides(leads_[k], monomial)) return minimal[k];
        }
        return nullptr;
    }

    void add_generator(Polynomial generator) {
        if (generator.monomials.empty()) return;
        std::vector<Monomial> sorted = generator.monomials;
        monomials.sort_downwards(sorted);
        pairs.push_back({sorted.front(), stored(std::move(generator)), nullptr});
    }

    // An element of a minimal basis that is already complete, so that it makes no pairs.
    void add_known(Polynomial element) {
        minimal.push_back(stored(std::move(element)));
        leads_.push_back(minimal.back()->lead());
    }

    // No known lead may divide the new one.
    void add_element(Polynomial element) {
        const int power = divisor_degree ? monomials.last_exponent(element.lead()) : 0;
        if (power) {
            const Monomial divisor = monomials.variable(monomials.variables - 1, power);
            for (Monomial& m : element.monomials) m = monomials.quotient(m, divisor);
        }
        const Polynomial* added = stored(std::move(element));
        if (power) quotients.push_back(added);
        const Monomial lead = added->lead();
        if (lead == Monomials::ONE) {
            pairs.clear();
        } else {
            std::erase_if(pairs, [&](const Pair& pair) { return is_bridged(pair, lead); });
            add_pairs(added);
        }
        std::erase_if(minimal, [&](auto old) { return monomials.divides(lead, old->lead()); });
        minimal.push_back(added);
        leads_.clear();
        for (const Polynomial* kept : minimal) leads_.push_back(kept->lead());
    }

    // The monomials up to `top` that no lead divides, least first; some if there are over `most`.
    std::vector<Monomial> staircase(Monomial top, Size most) {
        std::vector<Monomial> found{Monomials::ONE};
        for (Size k = 0; k < monomials.variables; ++k) {
            const Monomial variable = monomials.variable(k);
            for (Size j = 0; j < found.size() && found.size() <= most; ++j) {
                const Monomial next = monomials.product(found[j], variable);
                if (!monomials.is_greater(next, top) && !reducer(next)) found.push_back(next);
            }
        }
        monomials.sort_downwards(found);
        std::reverse(found.begin(), found.end());
        return found;
    }

  private:
    std::deque<Polynomial> store_;
    std::vector<Monomial> leads_;
    Size terms_ = 0;

    const Polynomial* stored(Polynomial polynomial) {
        terms_ += polynomial.monomials.size();
        return &store_.emplace_back(std::move(polynomial));
    }

    // Buchberger's chain criterion.
    bool is_bridged(const Pair& pair, Monomial lead) const {
        const int degree = monomials.degree(pair.lcm);
        return pair.right && monomials.divides(lead, pair.lcm) &&
               monomials.lcm_degree(pair.left->lead(), lead) < degree &&
               monomials.lcm_degree(pair.right->lead(), lead) < degree;
    }

    void add_pairs(const Polynomial* added) {
        const Monomial lead = added->lead();
        // Among equal multiples a coprime pair comes first, and so removes the others.
        std::vector<std::tuple<int, bool, Size>> candidates;
        for (Size k = 0; k < leads_.size(); ++k) {
            const int degree = monomials.lcm_degree(leads_[k], lead);
            const bool shares = degree < monomials.degree(leads_[k]) + monomials.degree(lead);
            candidates.emplace_back(degree, shares, k);
        }
        std::sort(candidates.begin(), candidates.end());
        std::vector<Monomial> kept;
        for (const auto& [degree, shares, k] : candidates) {
            const Monomial other = leads_[k];
            auto covers = [&](Monomial m) { return monomials.divides_lcm(m, other, lead); };
            if (std::any_of(kept.begin(), kept.end(), covers)) continue;
            kept.push_back(other);
            if (shares) pairs.push_back({monomials.lcm(other, lead), minimal[k], added});
        }
    }
};

}  // namespace zerolocus::groebner
