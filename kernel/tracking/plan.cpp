// Coefficient k of each node is found twice: first without the unknowns' own, which gives the
// right-hand side that determines them, and then in full for the orders above.
#include "plan.hpp"

#include "dataflow.hpp"

namespace zerolocus {
namespace {

using Values = std::vector<int32_t>;  // for each node of the tape

std::vector<bool> depends_on_unknowns(const Tape& tape) {
    std::vector<bool> varies(tape.nodes);
    for (int node = Tape::first_unknown; node < tape.first_parameter(); ++node) varies[node] = true;
    for (const auto* steps : {&tape.value_steps, &tape.jacobian_steps}) {
        for (const Step& step : *steps) {
            for (auto [left, right] : tape.terms_of(step)) {
                if (varies[right] || (step.kind == Kind::product_sum && varies[left]))
                    varies[step.node] = true;
            }
        }
    }
    return varies;
}

int64_t operations(const Routine& routine) {
    int64_t count = 0;
    for (const Run& run : routine.runs) {
        const int each = run.kind == Kind::real_sum             ? 4
                         : run.kind == Kind::scaled_product_sum ? 10
                                                                : 8;
        count += int64_t{run.instructions} * run.terms * each;
    }
    return count;
}

class Expansion {
  public:
    // `by_differentials` completes a sum from its derivatives, which spares completing its terms.
    Expansion(const Tape& tape, const Plan& plan, bool exponential, bool by_differentials)
        : flow(plan.first_input(taylor_order + 1), tape.coefficients),
          tape_(tape),
          plan_(plan),
          exponential_(exponential),
          by_differentials_(by_differentials),
          middles_(tape.nodes) {
        Values& values = series_.emplace_back(inputs(0, true));
        values[Tape::one] = Tape::one;
        const std::vector<bool> varies = depends_on_unknowns(tape);
        const auto write = [&](const std::vector<Step>& steps, bool varying) {
            for (const Step& step : steps) {
                if (varies[step.node] == varying) values[step.node] = copy(step, values);
            }
        };
        write(tape.value_steps, false), write(tape.jacobian_steps, false);
        end_routine({}, values);
        write(tape.value_steps, true);
        end_routine(tape.outputs, values);
        write(tape.jacobian_steps, true);
        end_routine(tape.stored_entries, values);
        for (int order = 1; order <= taylor_order; ++order) {
            const Values partial = partial_coefficients(order);
            end_routine(tape.outputs, partial);
            if (order < taylor_order) series_.push_back(full_coefficients(order, partial));
        }
        cost = flow.prune();
    }

    Dataflow flow;
    int64_t cost;

  private:
    Values inputs(int order, bool with_unknowns) const {
        Values values(tape_.nodes, Tape::zero);
        const int last = exponential_ || order <= 1 ? plan_.inputs : tape_.unknowns;
        for (int k = with_unknowns ? 0 : tape_.unknowns; k < last; ++k)
            values[Tape::first_unknown + k] = plan_.first_input(order) + k;
        return values;
    }

    void end_routine(const std::vector<int32_t>& nodes, const Values& values) {
        std::vector<int32_t> results;
        for (int32_t node : nodes) results.push_back(values[node]);
        flow.end_routine(std::move(results));
    }

    Values partial_coefficients(int order) {
        Values top = inputs(order, false);
        for (const Step& step : tape_.value_steps) {
            if (!is_linear(step.kind)) middles_[step.node] = middle(step, order);
            top[step.node] = coefficient(step, top);
        }
        return top;
    }

    Values full_coefficients(int order, const Values& partial) {
        Values top = inputs(order, true);
        auto differential = tape_.differentials.begin();
        for (const Step& step : tape_.value_steps) {
            const std::vector<Term>& terms = *differential++;
            const bool is_form = terms.size() == 1 && terms[0].right == step.node;
            if (by_differentials_ && is_linear(step.kind) && !is_form) {
                for (auto [derivative, atom] : terms) multiply(series_[0][derivative], top[atom]);
                top[step.node] = sum(partial[step.node]);
            } else {
                top[step.node] = coefficient(step, top);
            }
        }
        return top;
    }

    // The part of a product's coefficient that comes from lower orders alone.
    int32_t middle(const Step& step, int order) {
        for (auto [left, right] : tape_.terms_of(step)) {
            if (step.kind == Kind::reciprocal) left = step.node;
            for (int i = 1; i < order; ++i) {
                if (left != right || 2 * i == order) {
                    multiply(series_[i][left], series_[order - i][right]);
                } else if (2 * i < order) {
                    multiply(series_[i][left], series_[order - i][left], Dataflow::two);
                }
            }
        }
        return sum();
    }

    int32_t coefficient(const Step& step, const Values& top) {
        if (is_linear(step.kind)) return copy(step, top);
        if (step.kind == Kind::reciprocal) {
            // r u = 1, so that r_k = -r_0 (r_0 u_k + the middle).
            multiply(series_[0][step.node], top[tape_.terms[step.begin].right]);
            const int32_t rest = sum(middles_[step.node]);
            multiply(series_[0][step.node], rest, Dataflow::minus_one);
            return sum();
        }
        for (auto [left, right] : tape_.terms_of(step)) {
            multiply(series_[0][left], top[right], left == right ? Dataflow::two : Dataflow::unit);
            if (left != right) multiply(top[left], series_[0][right]);
        }
        return sum(middles_[step.node]);
    }

    int32_t copy(const Step& step, const Values& values) {
        if (step.kind == Kind::reciprocal)
            return flow.reciprocal(values[tape_.terms[step.begin].right]);
        for (auto [left, right] : tape_.terms_of(step)) {
            if (step.kind == Kind::product_sum) {
                multiply(values[left], values[right]);
            } else if (tape_.coefficients[left] == flow.coefficients[Dataflow::unit]) {
                multiply(Tape::one, values[right]);
            } else {
                multiply(Tape::one, values[right], Dataflow::first_given + left);
            }
        }
        return sum();
    }

    // Adds a term to the sum under way.
    void multiply(int32_t left, int32_t right, int32_t factor = Dataflow::unit) {
        if (left > right) std::swap(left, right);
        if (left != Tape::zero) pending_.push_back({factor, left, right});
    }

    // Ends that sum, and gives its value.
    int32_t sum(int32_t addend = Tape::zero) {
        multiply(Tape::one, addend);
        const int32_t value = flow.add(pending_);
        pending_.clear();
        return value;
    }

    const Tape& tape_;
    const Plan& plan_;
    const bool exponential_, by_differentials_;
    std::vector<Values> series_;
    Values middles_;
    std::vector<Product> pending_;
};

}  // namespace

Plan::Plan(const Tape& tape, bool exponential) : inputs(tape.unknowns + tape.parameters) {
    Expansion plain(tape, *this, exponential, false), other(tape, *this, exponential, true);
    lay_out((plain.cost <= other.cost ? plain : other).flow.simplified(), *this);
    for (const Coefficient& c : coefficients)
        fits_single &= c.size() == 0 || (c.size() > 1e-30 && c.size() < 1e30);
    for (int k = 1; k <= tape.unknowns; ++k) directions.push_back(std::polar(0.8, 1.0 * k * k));
    const int64_t solving = 8 * tape.sparsity.solve_cost();
    correction_operations =
        operations(values) + operations(jacobian) + 8 * tape.sparsity.factor_cost() + solving;
    for (const Routine& routine : series) series_operations += operations(routine) + solving;
}

}  // namespace zerolocus
