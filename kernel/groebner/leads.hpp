// What the leading monomials of a basis say about its ideal.
#pragma once

#include <optional>

#include "ideal.hpp"

namespace zerolocus::groebner {

using Leads = std::vector<Exponents>;

// The leading term of a Hilbert series.
struct Extent {
    Size codimension = 0;
    double degree = 1;
    // Zero for the variables of a largest independent set. The product of the other entries
    // estimates the number of solutions once that set is fixed, and has been kept small.
    Exponents corner;

    double volume() const {
        double product = 1;
        for (int exponent : corner) product *= std::max(exponent, 1);
        return product;
    }
};

inline bool divides(const Exponents& a, const Exponents& b) {
    return std::ranges::equal(a, b, std::less_equal{});
}

inline Size support_size(const Exponents& a) { return a.size() - std::ranges::count(a, 0); }

// Moves out the leads that are linked to the last one through shared variables.
inline Leads take_linked(Leads& leads) {
    Leads linked;
    Exponents used = leads.back();
    for (Size before = ~Size{0}; before != linked.size();) {
        before = linked.size();
        std::erase_if(leads, [&](const Exponents& lead) {
            auto apart = [](int a, int b) { return !a || !b; };
            if (std::ranges::equal(lead, used, apart)) return false;
            for (Size k = 0; k < used.size(); ++k) used[k] |= lead[k];
            return linked.push_back(lead), true;
        });
    }
    return linked;
}

inline std::optional<Extent> extent(Leads leads, Size variables, Size most, const Meter& meter);

// For a power m of a variable, the series of R/I is that of R/(I + m) plus a shift of R/(I : m).
inline std::optional<Extent> by_pivot(const Leads& leads, Size variables, Size most,
                                      const Meter& meter) {
    std::vector<Exponents> powers(variables);
    for (const Exponents& lead : leads) {
        if (support_size(lead) == 1) continue;
        for (Size k = 0; k < variables; ++k) {
            if (lead[k]) powers[k].push_back(lead[k]);
        }
    }
    const auto commonest = std::ranges::max_element(powers, {}, &Exponents::size);
    const Size x = commonest - powers.begin();
    std::ranges::sort(*commonest);
    const int power = (*commonest)[(commonest->size() - 1) / 2];
    Leads sum{Exponents(variables)}, lowered = leads, quotient;
    sum[0][x] = power;
    for (Exponents& lead : lowered) {
        if (lead[x] < power) sum.push_back(lead);
        lead[x] = std::max(0, lead[x] - power);
    }
    std::ranges::sort(lowered);
    for (const Exponents& lead : lowered) {
        auto is_factor = [&](const Exponents& other) { return divides(other, lead); };
        if (std::ranges::none_of(quotient, is_factor)) quotient.push_back(lead);
    }
    meter(leads.size() * (300 + 3 * leads.size()), 0);
    auto first = extent(std::move(sum), variables, most, meter);
    auto second = extent(std::move(quotient), variables, first ? first->codimension : most, meter);
    if (second && second->corner[x]) second->corner[x] += power;
    if (!first || !second) return first ? first : second;
    if (second->codimension < first->codimension) return second;
    if (second->volume() < first->volume()) std::swap(first, second);
    first->degree += second->degree;
    return first;
}

// For minimal generators of a proper ideal; nothing if its codimension is above `most`.
inline std::optional<Extent> extent(Leads leads, Size variables, Size most, const Meter& meter) {
    Extent total{0, 1, Exponents(variables)};
    while (!leads.empty()) {
        if (total.codimension == most) return std::nullopt;
        const Leads linked = take_linked(leads);
        std::optional<Extent> part;
        if (linked.size() == 1) {
            part = Extent{1, 0, Exponents(variables)};
            Size least = variables;
            for (Size k = 0; k < variables; ++k) {
                const int exponent = linked[0][k];
                part->degree += exponent;
                if (exponent && (least == variables || exponent < linked[0][least])) least = k;
            }
            part->corner[least] = linked[0][least];
        } else if (part = by_pivot(linked, variables, most - total.codimension, meter); !part) {
            return std::nullopt;
        }
        total.codimension += part->codimension, total.degree *= part->degree;
        for (Size k = 0; k < variables; ++k) total.corner[k] += part->corner[k];
    }
    return total;
}

// Finds the greatest standard monomial whose products with the variables are all leads' multiples.
class SocleSearch {
  public:
    SocleSearch(Ideal& ideal, const Meter& meter)
        : monomials_(ideal.monomials), meter_(meter), chosen_(monomials_.variables) {
        std::vector<Candidate> all;
        for (const Polynomial* element : ideal.minimal) all.push_back({element->lead(), NONE});
        choose(0, all);
    }

    Monomial greatest = NONE;

  private:
    // A lead that can still divide the monomial, or else its product with one variable.
    struct Candidate {
        Monomial lead;
        std::uint32_t variable;
    };

    Monomials& monomials_;
    const Meter& meter_;
    Exponents chosen_;

    void choose(Size next, const std::vector<Candidate>& candidates) {
        meter_(200 + 10 * candidates.size(), 0);
        std::vector<bool> is_served(next);
        Exponents powers;
        for (const auto& [lead, variable] : candidates) {
            const int *rest = monomials_.exponents(lead) + next,
                      *end = monomials_.exponents(lead) + monomials_.variables;
            if (variable != NONE) {
                is_served[variable] = true;
            } else if (std::none_of(rest, end, std::identity{})) {
                return;
            } else if (*rest) {
                powers.push_back(*rest);
            }
        }
        if (std::find(is_served.begin(), is_served.end(), false) != is_served.end()) return;
        if (next == monomials_.variables) {
            const Monomial found = monomials_.of(chosen_.data());
            if (greatest == NONE || monomials_.is_greater(found, greatest)) greatest = found;
            return;
        }
        std::ranges::sort(powers);
        powers.erase(std::unique(powers.begin(), powers.end()), powers.end());
        for (int power : powers) {
            std::vector<Candidate> kept;
            for (const auto& [lead, variable] : candidates) {
                const int exponent = monomials_.exponents(lead)[next];
                if (exponent < power) kept.push_back({lead, variable});
                if (exponent == power && variable == NONE) {
                    kept.push_back({lead, static_cast<std::uint32_t>(next)});
                }
            }
            chosen_[next] = power - 1;
            choose(next + 1, kept);
        }
    }
};

}  // namespace zerolocus::groebner
