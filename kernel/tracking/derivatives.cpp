// Sparse forward differentiation. Its only new coefficients are small integers, so the Jacobian's
// steps are exact, as the certificates need.
#include <algorithm>
#include <map>

#include "tape.hpp"

namespace zerolocus {
namespace {

using Terms = std::vector<Term>;
using Monomial = std::vector<std::pair<int32_t, int32_t>>;  // ascending atoms, with exponents

// Larger products are differentiated like any other step.
constexpr int32_t largest_exponent = 1 << 20;
constexpr int most_atoms = 12;

// With the atom's exponent changed by this much.
Monomial times(Monomial monomial, int32_t atom, int32_t power) {
    auto place = std::lower_bound(monomial.begin(), monomial.end(), std::pair(atom, 0));
    if (place == monomial.end() || place->first != atom) place = monomial.insert(place, {atom, 0});
    if ((place->second += power) == 0) monomial.erase(place);
    return monomial;
}

class Differentiation {
  public:
    explicit Differentiation(Tape& tape)
        : tape_(tape), partials_(tape.nodes), monomials_(tape.nodes), forms_(tape.nodes) {
        for (int node = Tape::first_unknown; node < tape.first_parameter(); ++node) make_atom(node);
        nodes_of_monomials_[{}] = Tape::one;
        for (const Step& step : tape.value_steps) classify(step);
        for (const Step& step : tape.value_steps) differentiate(step);
    }

    void write() {
        for (const Step& step : tape_.value_steps) {
            Terms& differential = tape_.differentials.emplace_back();
            for (auto [atom, d] : partials_[step.node]) differential.push_back({d, atom});
        }
        for (int32_t output : tape_.outputs) {
            const size_t row = tape_.jacobian.size();
            tape_.jacobian.resize(row + tape_.unknowns, Tape::zero);
            for (auto [unknown, d] : in_unknowns(partials_[output]))
                tape_.jacobian[row + unknown - Tape::first_unknown] = d;
        }
    }

  private:
    using Partials = std::map<int32_t, int32_t>;  // the node of the derivative in each atom

    void make_atom(int32_t node) {
        partials_[node][node] = Tape::one;
        monomials_[node] = {{node, 1}};
        nodes_of_monomials_[monomials_[node]] = node;
    }

    void classify(const Step& step) {
        const auto terms = tape_.terms_of(step);
        if (step.kind == Kind::reciprocal) return;
        if (step.kind != Kind::product_sum) {
            Terms form;
            for (const Term& term : terms) {
                if (term.right >= tape_.first_parameter()) return;
                if (term.right >= Tape::first_unknown) form.push_back(term);
            }
            if (form.empty()) return;
            forms_[step.node] = form;
            make_atom(step.node);
        } else if (terms.size() == 1) {
            Monomial product = monomials_[terms[0].left];
            if (product.empty() || monomials_[terms[0].right].empty()) return;
            for (auto [atom, power] : monomials_[terms[0].right])
                product = times(std::move(product), atom, power);
            if (std::ssize(product) > std::min(tape_.unknowns, most_atoms)) return;
            for (auto [atom, power] : product) {
                if (power > largest_exponent) return;
            }
            nodes_of_monomials_.try_emplace(product, step.node);
            monomials_[step.node] = product;
        }
    }

    void differentiate(const Step& step) {
        if (!forms_[step.node].empty()) return;
        if (!monomials_[step.node].empty()) return differentiate_monomial(step);
        if (step.kind == Kind::reciprocal) return differentiate_reciprocal(step);
        std::map<int32_t, Terms> sums;
        for (int k = step.begin; k < step.end; ++k) {
            auto [left, right] = tape_.terms[k];
            if (step.kind == Kind::product_sum && left == right) {
                left = multiple(2, right);
            } else if (step.kind == Kind::product_sum) {
                for (auto [atom, d] : partials_[left]) sums[atom].push_back({right, d});
            }
            for (auto [atom, d] : partials_[right]) sums[atom].push_back({left, d});
        }
        Partials& partials = partials_[step.node];
        for (auto& [atom, sum] : sums) partials[atom] = record(step.kind, sum);
        if (std::ssize(partials) > 2 * tape_.unknowns) partials = in_unknowns(partials);
    }

    // The derivative of a monomial is a multiple of another, which the tape often has already.
    void differentiate_monomial(const Step& step) {
        const auto [left, right] = tape_.terms[step.begin];
        for (auto [atom, power] : monomials_[step.node]) {
            const Monomial lower = times(monomials_[step.node], atom, -1);
            if (!nodes_of_monomials_.contains(lower)) {
                const bool in_left = partials_[left].contains(atom);
                const int32_t rest =
                    nodes_of_monomials_.at(times(monomials_[in_left ? left : right], atom, -1));
                nodes_of_monomials_[lower] =
                    record(Kind::product_sum, {{in_left ? right : left, rest}});
            }
            partials_[step.node][atom] = multiple(power, nodes_of_monomials_[lower]);
        }
    }

    // d(1/u) = -(1/u)^2 du.
    void differentiate_reciprocal(const Step& step) {
        for (auto [atom, d] : partials_[tape_.terms[step.begin].right]) {
            const int32_t slope = record(Kind::product_sum, {{multiple(-1, step.node), step.node}});
            partials_[step.node][atom] = record(Kind::product_sum, {{slope, d}});
        }
    }

    // The chain rule through the linear forms.
    Partials in_unknowns(const Partials& partials) {
        std::map<int32_t, Terms> sums;
        for (auto [atom, d] : partials) {
            if (forms_[atom].empty()) sums[atom].push_back({integer(1), d});
            for (auto [coefficient, unknown] : forms_[atom])
                sums[unknown].push_back({coefficient, d});
        }
        Partials result;
        for (auto& [unknown, sum] : sums) result[unknown] = record(Kind::real_sum, sum);
        return result;
    }

    int32_t integer(int32_t value) {
        const auto [entry, is_new] = integers_.try_emplace(value, tape_.coefficients.size());
        if (is_new) tape_.coefficients.push_back({{double(value)}, {}});
        return entry->second;
    }

    int32_t multiple(int32_t factor, int32_t node) {
        return record(Kind::real_sum, {{integer(factor), node}});
    }

    int32_t record(Kind kind, const Terms& sum) {
        if (kind != Kind::product_sum) {
            const auto is_real = [&](Term t) { return tape_.coefficients[t.left].im[0] == 0; };
            kind =
                std::all_of(sum.begin(), sum.end(), is_real) ? Kind::real_sum : Kind::complex_sum;
        }
        if (sum.size() == 1) {
            const auto [left, right] = sum[0];
            if (kind == Kind::product_sum) {
                if (right == Tape::one) return left;
            } else if (tape_.coefficients[left] == Coefficient{{1}, {}}) {
                return right;
            }
        }
        const auto [entry, is_new] = known_.try_emplace({kind, sum}, tape_.nodes);
        if (is_new) {
            const auto begin = static_cast<int32_t>(tape_.terms.size());
            tape_.terms.insert(tape_.terms.end(), sum.begin(), sum.end());
            const auto end = static_cast<int32_t>(tape_.terms.size());
            tape_.jacobian_steps.push_back({kind, tape_.nodes++, begin, end});
        }
        return entry->second;
    }

    Tape& tape_;
    std::vector<Partials> partials_;
    std::vector<Monomial> monomials_;  // empty for a node that is none
    std::vector<Terms> forms_;         // likewise
    std::map<Monomial, int32_t> nodes_of_monomials_;
    std::map<int32_t, int32_t> integers_;
    std::map<std::pair<Kind, Terms>, int32_t> known_;
};

}  // namespace

void differentiate(Tape& tape) { Differentiation(tape).write(); }

}  // namespace zerolocus
