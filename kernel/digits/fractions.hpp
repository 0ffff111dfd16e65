// Sums of rational functions whose coefficients are long real numbers.
//
// A polynomial is a table of coefficients by digits, and a product is an exact convolution in both
// directions, modulo one prime. The denominators are transformed once for all the numerators.
#pragma once

#include <array>
#include <functional>

#include "integers.hpp"
#include "modular/dispatch.hpp"
#include "modular/transform.hpp"

namespace zerolocus::digits {

using modular::run_widest;
using modular::Size;
using Number = std::vector<std::int32_t>;

// A denominator, then numerators with one coefficient less, all times 2^shift.
struct Fractions {
    Size degree = 0;
    std::vector<Number> coefficients;
    std::int64_t shift = 0;
};

class Adder {
  public:
    // For sums up to this degree, to so many bits below the largest coefficient.
    Adder(Size degree, Size polynomials, Size bits)
        : polynomials_(polynomials),
          width_(width_for(degree, bits)),
          length_(bits / width_ + 3),
          blocks_(modular::blocks_of_lanes(2 * length_ - 1)),
          transform_(PRIME, std::max(LANES * blocks_, degree + 1)) {}

    int width() const { return width_; }

    // Empties the terms. `check` is called now and then, and may throw.
    Fractions sum(std::span<Fractions> terms, const std::function<void()>& check) const {
        if (terms.size() == 1) return rounded(std::move(terms[0]));
        const Size half = terms.size() / 2;
        const Fractions left = sum(terms.first(half), check);
        return rounded(joined(left, sum(terms.subspan(half), check), check));
    }

  private:
    using Lanes = modular::Lanes;
    using Scratch = modular::Scratch;
    static constexpr Size LANES = modular::LANES;
    static constexpr double PRIME = 0xfffff3p25 + 1;
    // Short polynomials are transformed together, so many coefficients at a time.
    static constexpr Size GROUP = 64;

    Size polynomials_;
    int width_;
    Size length_, blocks_;
    modular::Transform transform_;

    // The widest digits for which no sum of their products can pass half the prime.
    static int width_for(Size degree, Size bits) {
        int width = 22;
        while (std::ldexp((degree + 2.0) * (bits / width + 3), 2 * width - 1) >= PRIME) --width;
        return width;
    }

    // Keeps `length_` digits, down from the highest that any coefficient has.
    Fractions rounded(Fractions sum) const {
        Size top = 0;
        for (Number& number : sum.coefficients) {
            while (!number.empty() && !number.back()) number.pop_back();
            top = std::max(top, number.size());
        }
        for (Number& number : sum.coefficients) {
            number.resize(top);
            if (top < length_) number.insert(number.begin(), length_ - top, 0);
            number.erase(number.begin(), number.end() - length_);
        }
        sum.shift += width_ * (static_cast<std::int64_t>(top) - static_cast<std::int64_t>(length_));
        return sum;
    }

    // The transforms of some numbers' digits, as a table of blocks of values by numbers.
    Scratch spectra(const Number* numbers, Size count) const {
        Scratch table(blocks_ * count), x(std::bit_ceil(LANES * blocks_));
        for (Size first = 0; first < count; first += LANES) {
            const Size used = std::min(LANES, count - first);
            std::fill_n(x.data(), length_, Lanes{});
            for (Size k = 0; k < used; ++k) {
                for (Size j = 0; j < length_; ++j) x[j][k] = numbers[first + k][j];
            }
            transform_.forward(x.data(), length_, LANES * blocks_);
            for (Size block = 0; block < blocks_; ++block) {
                modular::transpose(&x[LANES * block], LANES, &table[block * count + first], used);
            }
        }
        return table;
    }

    // So many digits hold any entry of a convolution.
    Size spill() const { return 50 / width_ + 1; }
    // Lower digits of a product are too small to matter.
    Size lowest() const { return length_ - std::min(length_, spill() + 1); }

    // The inverse of `spectra` for products, with carries, from the lowest digit that matters.
    void append_products(Scratch& table, Size count, std::vector<Number>& numbers) const {
        const Size size = LANES * blocks_, low = lowest(), end = size + spill();
        const double base = std::ldexp(1, width_), reciprocal = 1 / base;
        const modular::Modulus m = transform_.modulus;
        Scratch x(std::bit_ceil(size) + spill());
        for (Size first = 0; first < count; first += LANES) {
            const Size used = std::min(LANES, count - first);
            for (Size block = 0; block < blocks_; ++block) {
                modular::transpose(&table[block * count + first], used, &x[LANES * block], LANES);
            }
            transform_.inverse(x.data(), size);
            std::fill_n(&x[size], spill(), Lanes{});
            Lanes carry{};
            for (Size j = low; j < end; ++j) {
                modular::each_lane([&](Size k) {
                    const double sum = m.reduce(x[j][k]) + carry[k];
                    carry[k] = (sum * reciprocal + 0x1.8p52) - 0x1.8p52;
                    x[j][k] = sum - carry[k] * base;
                });
            }
            for (Size k = 0; k < used; ++k) {
                Number& number = numbers.emplace_back(end - low);
                for (Size j = low; j < end; ++j) number[j - low] = x[j][k];
            }
        }
    }

    // A denominator transformed in both directions.
    Scratch values(const Fractions& term, Size count) const {
        const Size length = term.degree + 1;
        Scratch table = spectra(term.coefficients.data(), length);
        Scratch all(blocks_ * count + std::bit_ceil(count));
        for (Size block = 0; block < blocks_; ++block) {
            std::copy_n(&table[block * length], length, &all[block * count]);
            transform_.forward(&all[block * count], length, count);
        }
        return all;
    }

    Fractions joined(const Fractions& left, const Fractions& right,
                     const std::function<void()>& check) const {
        const Size degree = left.degree + right.degree, count = degree + 1;
        Fractions sum{degree, {}, left.shift + right.shift + width_ * std::int64_t(lowest())};
        Scratch p(0), q(0);
        run_widest([&] {
            p = values(left, count), q = values(right, count);
            Scratch table(blocks_ * count), x(std::bit_ceil(count));
            for (Size block = 0; block < blocks_; ++block) {
                std::fill_n(x.data(), count, Lanes{});
                add_products(x.data(), &p[block * count], &q[block * count], count);
                transform_.inverse(x.data(), count);
                std::copy_n(x.data(), count, &table[block * count]);
            }
            append_products(table, count, sum.coefficients);
        });
        for (Size first = 1, group = 1 + GROUP / degree; first < polynomials_; first += group) {
            check();
            const Size used = std::min(group, polynomials_ - first);
            run_widest([&] { append_numerators({&left, &right}, {&q, &p}, first, used, sum); });
        }
        return sum;
    }

    void append_numerators(std::array<const Fractions*, 2> terms, std::array<Scratch*, 2> cofactors,
                           Size first, Size used, Fractions& sum) const {
        auto numerators = [&](const Fractions* term) {
            return spectra(&term->coefficients[1 + first * term->degree], used * term->degree);
        };
        Scratch tables[] = {numerators(terms[0]), numerators(terms[1])};
        const Size degree = sum.degree, room = std::bit_ceil(degree);
        Scratch table(blocks_ * used * degree), x(room), total(room);
        for (Size row = 0; row < blocks_ * used; ++row) {
            std::fill_n(total.data(), degree, Lanes{});
            for (Size side : {0, 1}) {
                const Size length = terms[side]->degree;
                const Lanes* cofactor = cofactors[side]->data() + row / used * (degree + 1);
                std::copy_n(&tables[side][row * length], length, x.data());
                transform_.forward(x.data(), length, degree);
                add_products(total.data(), x.data(), cofactor, degree);
            }
            transform_.inverse(total.data(), degree);
            std::copy_n(total.data(), degree, &table[row * degree]);
        }
        append_products(table, used * degree, sum.coefficients);
    }

    void add_products(Lanes* sums, const Lanes* a, const Lanes* b, Size count) const {
        const modular::Modulus m = transform_.modulus;
        for (Size j = 0; j < count; ++j) {
            modular::each_lane(
                [&](Size k) { sums[j][k] = m.reduce(sums[j][k] + m.multiply(a[j][k], b[j][k])); });
        }
    }
};

}  // namespace zerolocus::digits
