// Running a plan's routines over complex lanes.

template <class T>
ZEROLOCUS_INLINE T& slot_at(T* slots, uint32_t scaled) {
    using Byte = std::conditional_t<std::is_const_v<T>, const char, char>;
    return *reinterpret_cast<T*>(reinterpret_cast<Byte*>(slots) +
                                 scaled * (sizeof(T) / Routine::slot_scale));
}

// The type in which a sum of products is gathered.
template <class Real>
struct Accumulator {
    using Type = Complex<Real>;
};

template <class Real>
class Interpreter {
  public:
    using Number = Complex<Real>;

    explicit Interpreter(const Plan& plan)
        : plan_(plan),
          slots_(plan.slots),
          errors_(plan.value_slots),
          sizes_(plan.value_slots),
          rounded_(plan.coefficients.size()) {
        for (size_t k = 0; k < plan.coefficients.size(); ++k) {
            const Coefficient& c = plan.coefficients[k];
            rounded_[k] = {Word(c.re[0]), Word(c.im[0]), Word(c.size())};
        }
        errors_[Tape::one] = sizes_[Tape::one] = all(1);
        slots_[Tape::one].re = make<Real>(all(1));
    }

    Number* slots() const { return slots_.data(); }
    Number* inputs(int order) const { return slots() + plan_.first_input(order); }

    [[gnu::noinline]] void run(const Routine& routine) const {
        const uint32_t* code = routine.code.data();
        for (const Run& run : routine.runs) {
            code = run.kind == Kind::product_sum   ? by_shape<Kind::product_sum>(run, code)
                   : run.kind == Kind::real_sum    ? by_shape<Kind::real_sum>(run, code)
                   : run.kind == Kind::complex_sum ? by_shape<Kind::complex_sum>(run, code)
                   : run.kind == Kind::reciprocal  ? reciprocals(run, code)
                                                   : by_shape<Kind::scaled_product_sum>(run, code);
        }
    }

    // The errors of the unknowns and the parameters, for the caller to fill in.
    Lanes* input_errors() const { return errors_.data() + Tape::first_unknown; }

    // How much rounding can change each value, to first order and in units of the roundoff.
    const Lanes* estimate_errors() const {
        for (int slot = Tape::first_unknown; slot < plan_.first_input(1); ++slot)
            sizes_[slot] = size(slots_[slot]);
        propagate_errors(plan_.constants);
        propagate_errors(plan_.values);
        return errors_.data();
    }

    // What an underflow can lose, in the same units. Only single precision comes near it.
    static constexpr double least_error = is_single ? 1e-30 : 0;

  private:
    static constexpr bool is_short = limbs_of<Real> == 1;
    using Sum = typename Accumulator<Real>::Type;

    struct alignas(4 * sizeof(Word)) Rounded {
        Word re, im, size;
    };

    // Of each term's code.
    static constexpr int words(Kind kind) { return kind == Kind::scaled_product_sum ? 3 : 2; }

    [[gnu::noinline]] void propagate_errors(const Routine& routine) const {
        Lanes *const errors = errors_.data(), *const sizes = sizes_.data();
        const Number* const values = slots();
        const Rounded* const rounded = rounded_.data();
        const auto of_coefficient = [=](const uint32_t* term) {
            return all(slot_at(rounded, term[0]).size);
        };
        const auto of_product = [=](const uint32_t* term) {
            return mul_add(slot_at(sizes, term[0]), slot_at(errors, term[1]),
                           slot_at(sizes, term[1]) * slot_at(errors, term[0]));
        };
        const uint32_t* code = routine.code.data();
        for (const Run run : routine.runs) {
            for (int k = 0; k < run.instructions; ++k) {
                const uint32_t target = *code++;
                const Lanes value = slot_at(sizes, target) = size(slot_at(values, target));
                Lanes sum = run.has_addend ? slot_at(errors, *code++) : all(least_error);
                const uint32_t* const end = code + words(run.kind) * run.terms;
                if (run.kind == Kind::product_sum) {
                    for (; code != end; code += 2) sum += of_product(code);
                } else if (run.kind == Kind::scaled_product_sum) {
                    for (; code != end; code += 3)
                        sum = mul_add(of_coefficient(code), of_product(code + 1), sum);
                } else if (run.kind == Kind::reciprocal) {
                    sum += value * slot_at(errors, code[1]) * value;
                    code = end;
                } else {
                    for (; code != end; code += 2)
                        sum = mul_add(of_coefficient(code), slot_at(errors, code[1]), sum);
                }
                slot_at(errors, target) = sum;
            }
        }
    }

    const uint32_t* reciprocals(const Run& run, const uint32_t* code) const {
        for (int k = run.instructions; k > 0; --k, code += 3)
            slot_at(slots(), code[0]) = reciprocal(slot_at(slots(), code[2]));
        return code;
    }

    const uint32_t* copies(const Run& run, const uint32_t* code) const {
        Number* const values = slots();
        for (int k = run.instructions; k > 0; --k, code += 2)
            slot_at(values, code[0]) = slot_at(values, code[1]);
        return code;
    }

    // With one limb the loop over the terms would cost as much as a short sum.
    template <Kind kind>
    ZEROLOCUS_INLINE const uint32_t* by_shape(const Run& run, const uint32_t* code) const {
        if (kind == Kind::real_sum && run.terms == 0) return copies(run, code);
        if constexpr (is_short) {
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
        const Rounded* const rounded = rounded_.data();
        const int terms = known_terms ? known_terms : run.terms;
        constexpr int each = words(kind);
        for (int k = run.instructions; k > 0; --k) {
            Number& result = slot_at(values, *code++);
            Sum sum = has_addend ? Sum(slot_at(values, *code++)) : Sum{};
            int term = 0;
            if constexpr (is_short && !known_terms) {
                // Two chains, since each addition waits for the one before.
                Number other{};
                for (; term + 1 < terms; term += 2, code += 2 * each) {
                    add_term<kind>(sum, values, rounded, code);
                    add_term<kind>(other, values, rounded, code + each);
                }
                sum = sum + other;
            }
            if constexpr (known_terms > 0) {
                add_term<kind>(sum, values, rounded, code);
                if constexpr (known_terms > 1) add_term<kind>(sum, values, rounded, code + each);
                if constexpr (known_terms > 2)
                    add_term<kind>(sum, values, rounded, code + 2 * each);
                code += each * known_terms;
            } else {
                for (; term < terms; ++term, code += each)
                    add_term<kind>(sum, values, rounded, code);
            }
            result = sum;
        }
        return code;
    }

    template <Kind kind>
    ZEROLOCUS_INLINE void add_term(Sum& sum, const Number* values, const Rounded* rounded,
                                   const uint32_t* term) const {
        const Number x = slot_at(values, term[1]);
        if constexpr (kind == Kind::product_sum) {
            add_product(sum, slot_at(values, term[0]), x);
        } else if constexpr (kind == Kind::scaled_product_sum) {
            Real c;
            if constexpr (is_short) {
                c = all(slot_at(rounded, term[0]).re);
            } else {
                c = broadcast<Real>(slot_at(plan_.coefficients.data(), term[0]).re);
            }
            add_product(sum, real_multiple(c, x), slot_at(values, term[2]));
        } else if constexpr (is_short) {
            const Rounded& c = slot_at(rounded, term[0]);
            add_multiple<kind == Kind::real_sum>(sum, Coefficient{{c.re}, {c.im}}, x);
        } else {
            add_multiple<kind == Kind::real_sum>(sum, slot_at(plan_.coefficients.data(), term[0]),
                                                 x);
        }
    }

    const Plan& plan_;
    Buffer<Number> slots_;
    Buffer<Lanes> errors_, sizes_;
    Buffer<Rounded> rounded_;
};
