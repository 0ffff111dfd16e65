#include "tape.hpp"

#include <map>
#include <stdexcept>

namespace zerolocus {
namespace {

void require(bool condition) {
    if (!condition) throw std::invalid_argument("malformed tape");
}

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
        require(code[0] == 0 || code[0] == 1 || (code[0] == 2 && code[1] == 1));
        constexpr Kind kinds[] = {Kind::real_sum, Kind::product_sum, Kind::reciprocal};
        Step step{kinds[code[0]], nodes, begin, begin + code[1]};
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
        divides |= step.kind == Kind::reciprocal;
        value_steps.push_back(step);
        ++nodes;
        code = code.subspan(2 + 2 * code[1]);
    }
    for (int32_t node : outputs) require(node >= 0 && node < nodes);
    differentiate(*this);
    sparsity = Sparsity(unknowns, jacobian);
    stored_entries.resize(sparsity.entries.size());
    for (int i = 0, k = 0; i < unknowns; ++i) {
        const int32_t* const row = jacobian.data() + size_t(sparsity.equations[i]) * unknowns;
        for (; k < sparsity.row_ends[i]; ++k)
            stored_entries[sparsity.entries[k].stored] = row[sparsity.entries[k].unknown];
    }
}

}  // namespace zerolocus
