// Running a tape over complex lanes or discs, step by step as it was written.

template <class Number, class Sum = Number>
[[gnu::noinline]] void evaluate(const Tape& tape, const std::vector<Step>& steps, Number* nodes) {
    for (const Step& step : steps) {
        Sum sum{};
        if (step.kind == Kind::product_sum) {
            for (auto [left, right] : tape.terms_of(step))
                add_product(sum, nodes[left], nodes[right]);
        } else if (step.kind == Kind::reciprocal) {
            sum = Sum(reciprocal(nodes[tape.terms[step.begin].right]));
        } else if (step.kind == Kind::real_sum) {
            for (auto [left, right] : tape.terms_of(step))
                add_multiple<true>(sum, tape.coefficients[left], nodes[right]);
        } else {
            for (auto [left, right] : tape.terms_of(step))
                add_multiple<false>(sum, tape.coefficients[left], nodes[right]);
        }
        nodes[step.node] = sum;
    }
}

template <class Number>
void evaluate_with_jacobian(const Tape& tape, Number* nodes) {
    evaluate(tape, tape.value_steps, nodes);
    evaluate(tape, tape.jacobian_steps, nodes);
}
