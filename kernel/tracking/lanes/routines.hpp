// Running a plan's routines over complex lanes.

template <class T>
ZEROLOCUS_INLINE T& slot_at(T* slots, uint32_t scaled) {
    using Byte = std::conditional_t<std::is_const_v<T>, const char, char>;
    return *reinterpret_cast<T*>(reinterpret_cast<Byte*>(slots) +
                                 scaled * (sizeof(T) / Routine::slot_scale));
}

// A double-double sum that is normalised only when it is complete, which halves the additions.
struct LooseSum {
    Complex<Wide> value;

    ZEROLOCUS_INLINE LooseSum() {}
    ZEROLOCUS_INLINE explicit LooseSum(const Complex<Wide>& first) : value(first) {}
    ZEROLOCUS_INLINE operator Complex<Wide>() const {
        return {exact_sum(value.re.high, value.re.low), exact_sum(value.im.high, value.im.low)};
    }

    ZEROLOCUS_INLINE static void add(Wide& part, Wide a, Wide b) {
        const Wide product = raw_product(a, b), sum = exact_sum(part.high, product.high);
        part = {sum.high, part.low + (sum.low + product.low)};
    }
};

ZEROLOCUS_INLINE void add_product(LooseSum& sum, const Complex<Wide>& a, const Complex<Wide>& b) {
    LooseSum::add(sum.value.re, a.re, b.re), LooseSum::add(sum.value.im, a.re, b.im);
    LooseSum::add(sum.value.re, -a.im, b.im), LooseSum::add(sum.value.im, a.im, b.re);
}

template <bool is_real>
ZEROLOCUS_INLINE void add_multiple(LooseSum& sum, const Coefficient& c, const Complex<Wide>& x) {
    const Wide re = broadcast<Wide>(c.re);
    if constexpr (is_real) {
        LooseSum::add(sum.value.re, re, x.re), LooseSum::add(sum.value.im, re, x.im);
    } else {
        add_product(sum, {re, broadcast<Wide>(c.im)}, x);
    }
}

template <class Real>
class Interpreter {
  public:
    using Number = Complex<Real>;

    explicit Interpreter(const Plan& plan)
        : plan_(plan), slots_(plan.slots), errors_(plan.value_slots) {
        slots_[Tape::one].re = make<Real>(all(1));
    }

    Number* slots() const { return slots_.data(); }
    Number* inputs(int order) const { return slots() + plan_.first_input(order); }

    void run(const Routine& routine) const {
        const uint32_t* code = routine.code.data();
        for (const Run& run : routine.runs) {
            code = run.kind == Kind::product_sum  ? by_shape<Kind::product_sum>(run, code)
                   : run.kind == Kind::reciprocal ? reciprocals(run, code)
                   : run.kind == Kind::real_sum   ? by_shape<Kind::real_sum>(run, code)
                                                  : by_shape<Kind::complex_sum>(run, code);
        }
    }

    // How much rounding can change each value, to first order and in units of the roundoff.
    const Lanes* estimate_errors() const {
        Lanes* const errors = errors_.data();
        const Number* const values = slots();
        const Scalar* const coefficients = plan_.rounded_coefficients.data();
        for (int slot = 0; slot < plan_.first_input(1); ++slot) errors[slot] = size(values[slot]);
        const uint32_t* code = plan_.values.code.data();
        for (const Run run : plan_.values.runs) {
            for (int k = 0; k < run.instructions; ++k) {
                const uint32_t target = *code++;
                Lanes sum = run.has_addend ? slot_at(errors, *code++) : Lanes{};
                const uint32_t* const end = code + 2 * run.terms;
                if (run.kind == Kind::product_sum) {
                    for (; code != end; code += 2) {
                        sum += mul_add(size(slot_at(values, code[0])), slot_at(errors, code[1]),
                                       size(slot_at(values, code[1])) * slot_at(errors, code[0]));
                    }
                } else if (run.kind == Kind::reciprocal) {
                    const Lanes value = size(slot_at(values, target));
                    sum = value * slot_at(errors, code[1]) * value;
                    code = end;
                } else {
                    for (; code != end; code += 2) {
                        const Scalar c = coefficients[code[0]];
                        sum = mul_add(all(std::fabs(c.real()) + std::fabs(c.imag())),
                                      slot_at(errors, code[1]), sum);
                    }
                }
                slot_at(errors, target) = sum;
            }
        }
        return errors;
    }

  private:
    static constexpr bool is_double = std::is_same_v<Real, Lanes>;
    using Sum = std::conditional_t<std::is_same_v<Real, Wide>, LooseSum, Number>;

    const uint32_t* reciprocals(const Run& run, const uint32_t* code) const {
        for (int k = run.instructions; k > 0; --k, code += 3)
            slot_at(slots(), code[0]) = reciprocal(slot_at(slots(), code[2]));
        return code;
    }

    // In doubles the loop over the terms would cost as much as a short sum.
    template <Kind kind>
    ZEROLOCUS_INLINE const uint32_t* by_shape(const Run& run, const uint32_t* code) const {
        if constexpr (is_double) {
            if (run.terms == 1) return by_addend<kind, 1>(run, code);
            if (run.terms == 2) return by_addend<kind, 2>(run, code);
            if (run.terms == 3) return by_addend<kind, 3>(run, code);
        }
        return sums<kind, 0>(run, run.has_addend, code);
    }

    template <Kind kind, int terms>
    ZEROLOCUS_INLINE const uint32_t* by_addend(const Run& run, const uint32_t* code) const {
        return run.has_addend ? sums<kind, terms>(run, true, code)
                              : sums<kind, terms>(run, false, code);
    }

    template <Kind kind, int known_terms>
    ZEROLOCUS_INLINE const uint32_t* sums(const Run& run, bool has_addend,
                                          const uint32_t* code) const {
        Number* const values = slots();
        const Scalar* const rounded = plan_.rounded_coefficients.data();
        const int terms = known_terms ? known_terms : run.terms;
        for (int k = run.instructions; k > 0; --k) {
            Number& result = slot_at(values, *code++);
            Sum sum = has_addend ? Sum(slot_at(values, *code++)) : Sum{};
            int term = 0;
            if constexpr (is_double && !known_terms) {
                // Two chains, since each addition waits for the one before.
                Number other{};
                for (; term + 1 < terms; term += 2, code += 4) {
                    add_term<kind>(sum, values, rounded, code);
                    add_term<kind>(other, values, rounded, code + 2);
                }
                sum = sum + other;
            }
            for (; term < terms; ++term, code += 2) add_term<kind>(sum, values, rounded, code);
            result = sum;
        }
        return code;
    }

    template <Kind kind>
    ZEROLOCUS_INLINE void add_term(Sum& sum, const Number* values, const Scalar* rounded,
                                   const uint32_t* term) const {
        const Number x = slot_at(values, term[1]);
        if constexpr (kind == Kind::product_sum) {
            add_product(sum, slot_at(values, term[0]), x);
        } else if constexpr (is_double) {
            const Scalar& c = rounded[term[0]];
            add_multiple<kind == Kind::real_sum>(sum, Coefficient{{c.real()}, {c.imag()}}, x);
        } else {
            add_multiple<kind == Kind::real_sum>(sum, plan_.coefficients[term[0]], x);
        }
    }

    const Plan& plan_;
    Buffer<Number> slots_;
    Buffer<Lanes> errors_;
};
