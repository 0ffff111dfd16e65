// Running a tape over complex lanes or discs, and over their Taylor series.

template <bool is_real, class Number>
ZEROLOCUS_INLINE Number linear_sum(const Tape& tape, const Step& step, const Number* nodes) {
    Number sum{};
    for (const Term *term = tape.terms.data() + step.begin, *end = term + (step.end - step.begin);
         term != end; ++term) {
        add_multiple<is_real>(sum, tape.coefficients[term->left], nodes[term->right]);
    }
    return sum;
}

// Computes the coefficient of the given order at each step. Coefficient k of a node is at
// nodes[k * tape.nodes + node], and the lower ones must be there already.
template <int order = 0, class Number>
void evaluate(const Tape& tape, const std::vector<Step>& steps, Number* nodes) {
    const size_t stride = tape.nodes;
    Number* const top = nodes + order * stride;
    for (const Step& step : steps) {
        if (step.kind == Kind::product_sum) {
            Number sum{};
            for (int k = step.begin; k < step.end; ++k) {
                const Number *left = nodes + tape.terms[k].left, *right = top + tape.terms[k].right;
#pragma GCC unroll 8
                for (int i = 0; i <= order; ++i)
                    add_product(sum, left[i * stride], *(right - i * stride));
            }
            top[step.node] = sum;
        } else if (step.kind == Kind::real_sum) {
            top[step.node] = linear_sum<true>(tape, step, top);
        } else {
            top[step.node] = linear_sum<false>(tape, step, top);
        }
    }
}

template <class Number>
void evaluate_with_jacobian(const Tape& tape, Number* nodes) {
    evaluate(tape, tape.value_steps, nodes);
    evaluate(tape, tape.jacobian_steps, nodes);
}

// How much rounding can change each value, to first order and in units of the roundoff.
template <class Number>
void estimate_errors(const Tape& tape, const Number* nodes, Lanes* errors) {
    for (int node = 0; node < tape.first_parameter() + tape.parameters; ++node)
        errors[node] = size(nodes[node]);
    for (const Step& step : tape.value_steps) {
        Lanes sum{};
        for (int k = step.begin; k < step.end; ++k) {
            const auto [left, right] = tape.terms[k];
            if (step.kind == Kind::product_sum) {
                sum += mul_add(size(nodes[left]), errors[right], size(nodes[right]) * errors[left]);
            } else {
                const Coefficient& c = tape.coefficients[left];
                sum = mul_add(all(c.size()), errors[right], sum);
            }
        }
        errors[step.node] = sum;
    }
}
