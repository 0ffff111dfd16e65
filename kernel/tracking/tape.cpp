#include "tape.hpp"

#include <map>
#include <stdexcept>

namespace zerolocus {
namespace {

void require(bool condition) {
    if (!condition) throw std::invalid_argument("malformed tape");
}

// Sparse forward differentiation. It only reuses coefficients, so it adds no rounding error.
class Differentiation {
  public:
    explicit Differentiation(Tape& tape) : tape_(tape), partials_(tape.nodes) {
        two_ = static_cast<int32_t>(tape.coefficients.size());
        tape.coefficients.push_back({{2}, {}});
        for (int k = 0; k < tape.unknowns; ++k) partials_[Tape::first_unknown + k][k] = Tape::one;
        for (const Step& step : tape.value_steps) differentiate(step);
    }

    int32_t partial(int32_t node, int unknown) const {
        const auto found = partials_[node].find(unknown);
        return found == partials_[node].end() ? Tape::zero : found->second;
    }

  private:
    using Pairs = std::vector<std::pair<int32_t, int32_t>>;

    void differentiate(const Step& step) {
        std::map<int, Pairs> sums;
        for (int k = step.begin; k < step.end; ++k) {
            auto [left, right] = tape_.terms[k];
            if (step.kind == Kind::product_sum && left == right) {
                left = record(Kind::real_sum, {{two_, right}});
            } else if (step.kind == Kind::product_sum) {
                for (auto [unknown, d] : partials_[left]) sums[unknown].emplace_back(right, d);
            }
            for (auto [unknown, d] : partials_[right]) sums[unknown].emplace_back(left, d);
        }
        for (auto& [unknown, sum] : sums) partials_[step.node][unknown] = record(step.kind, sum);
    }

    int32_t record(Kind kind, const Pairs& sum) {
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
            for (auto [left, right] : sum) tape_.terms.push_back({left, right});
            const auto end = static_cast<int32_t>(tape_.terms.size());
            tape_.jacobian_steps.push_back({kind, tape_.nodes++, begin, end});
        }
        return entry->second;
    }

    Tape& tape_;
    int32_t two_;
    std::vector<std::map<int, int32_t>> partials_;
    std::map<std::pair<Kind, Pairs>, int32_t> known_;
};

}  // namespace

Tape::Tape(int unknowns_, int parameters_, std::span<const int32_t> code,
           std::span<const Coefficient> coefficients_, std::span<const int32_t> outputs_)
    : unknowns(unknowns_),
      parameters(parameters_),
      nodes(first_unknown + unknowns_ + parameters_),
      coefficients(coefficients_.begin(), coefficients_.end()),
      outputs(outputs_.begin(), outputs_.end()) {
    require(unknowns > 0 && parameters >= 0 && std::ssize(outputs) == unknowns);
    // Equal coefficients get one index, so that equal derivatives are computed once.
    std::map<Coefficient, int32_t> indices;
    while (!code.empty()) {
        require(code.size() >= 2 && code[1] >= 0 && code.size() >= 2 + 2 * size_t(code[1]));
        const auto begin = static_cast<int32_t>(terms.size());
        Step step{code[0] ? Kind::product_sum : Kind::real_sum, nodes, begin, begin + code[1]};
        for (int k = 1; k <= code[1]; ++k) {
            Term term{code[2 * k], code[2 * k + 1]};
            require(term.right >= 0 && term.right < nodes && term.left >= 0 &&
                    term.left < (code[0] ? nodes : std::ssize(coefficients)));
            if (!code[0]) {
                const Coefficient& c = coefficients[term.left];
                require(!std::isnan(c.size()));
                term.left = indices.try_emplace(c, term.left).first->second;
                if (c.im[0] != 0) step.kind = Kind::complex_sum;
            }
            terms.push_back(term);
        }
        value_steps.push_back(step);
        ++nodes;
        code = code.subspan(2 + 2 * code[1]);
    }
    for (int32_t node : outputs) require(node >= 0 && node < nodes);
    const Differentiation derivatives(*this);
    for (int32_t node : outputs) {
        for (int k = 0; k < unknowns; ++k) jacobian.push_back(derivatives.partial(node, k));
    }
}

}  // namespace zerolocus
