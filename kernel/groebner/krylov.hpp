// The powers of a linear form in a finite quotient ring, seen through a random functional.
#pragma once

#include "f4.hpp"

namespace zerolocus::groebner {

// An element of the quotient ring by its coordinates on the staircase: single ones, or in chunks.
class Element {
  public:
    // The coordinates in a chunk. Vectors that meet an element are padded to a multiple of it.
    static constexpr Size CHUNK = 12 * LANES;

    static Size padded(Size size) { return (size + CHUNK - 1) / CHUNK * CHUNK; }

    // The values go to these places, which descend.
    Element(const Dense& values, const std::vector<std::uint32_t>& places) {
        for (Size j = places.size(); j--;) {
            if (values[j] == 0) continue;
            places_.push_back(places[j]), values_.push_back(values[j]);
            const std::uint32_t start = places[j] / CHUNK * CHUNK;
            if (starts_.empty() || starts_.back() != start) starts_.push_back(start);
        }
        if (SPARSE_COST * places_.size() <= DENSE_COST * CHUNK * starts_.size()) {
            starts_ = std::vector<std::uint32_t>();
            return;
        }
        Dense dense(CHUNK * starts_.size());
        for (Size j = 0, k = 0; j < places_.size(); ++j) {
            k += places_[j] >= starts_[k] + CHUNK;
            dense[k * CHUNK + places_[j] % CHUNK] = values_[j];
        }
        values_ = std::move(dense);
        places_ = std::vector<std::uint32_t>();
    }

    Size bytes() const { return 8 * values_.capacity() + 4 * places_.capacity(); }
    double cost() const {
        return 5 + values_.size() * (places_.empty() ? DENSE_COST : SPARSE_COST);
    }

    // Adds a multiple to a vector, whose entries stay within 1.1 p.
    void add_to(const Modulus m, double weight, double* sums) const {
        const double ratio = weight * m.reciprocal;
        for (Size j = 0; j < places_.size(); ++j) {
            sums[places_[j]] = m.multiply_add(values_[j], weight, ratio, sums[places_[j]]);
        }
        for (Size k = 0; k < starts_.size(); ++k) {
            const double* __restrict a = values_.data() + k * CHUNK;
            double* __restrict sum = sums + starts_[k];
            for (Size j = 0; j < CHUNK; ++j) sum[j] = m.multiply_add(a[j], weight, ratio, sum[j]);
        }
    }

    double dot(const Modulus m, const double* functional) const {
        double total = 0;
        for (Size j = 0; j < places_.size(); ++j) {
            total += m.multiply(values_[j], functional[places_[j]]);
            if (j % 8 == 7) total = m.reduce(total);
        }
        if (!places_.empty()) return m.reduce(total);
        Lanes sums{};
        for (Size j = 0; j < starts_.size(); ++j) {
            const double *a = values_.data() + j * CHUNK, *b = functional + starts_[j];
            each_lane([&](Size k) { sums[k] = m.reduce(sums[k] + chunk(m, a + k, b + k)); });
        }
        for (double sum : sums.lane) total += sum;
        return m.reduce(total);
    }

  private:
    // Nanoseconds for each stored coordinate.
    static constexpr double DENSE_COST = 0.2, SPARSE_COST = 1.5;

    std::vector<std::uint32_t> places_, starts_;  // One of the two is empty.
    Dense values_;

    // Products below 2^96 are rounded into a sum of fixed exponent; the errors are summed apart.
    static double chunk(const Modulus m, const double* a, const double* b) {
        constexpr double anchor = 0x1.8p101;
        double high = anchor, low = 0;
#pragma GCC unroll 12
        for (Size j = 0; j < CHUNK; j += LANES) {
            const double next = std::fma(a[j], b[j], high);
            low += std::fma(a[j], b[j], high - next);
            high = next;
        }
        return m.reduce(high - anchor) + low;
    }
};

// The remainders of all the rows of a closed matrix, whose free columns have these places.
inline std::vector<Element> elements_of(Matrix& matrix, const std::vector<std::uint32_t>& places) {
    std::vector<Element> elements;
    for (Size first = 0; first < matrix.rows.size(); first += LANES) {
        std::vector<Lanes> units(std::min(LANES, matrix.rows.size() - first));
        for (Size k = 0; k < units.size(); ++k) units[k][k] = 1;
        const std::vector<Dense> remainders = matrix.remainders(first, units);
        for (Size k = 0; k < units.size(); ++k) {
            matrix.spend(3 * places.size(), elements.emplace_back(remainders[k], places).bytes());
        }
    }
    matrix.report();
    return elements;
}

// The normal forms of the form's products with the staircase, and then of 1 and the variables.
inline std::vector<Element> multiplication(Ideal& ideal, const std::vector<Monomial>& staircase,
                                           const Polynomial& form, const Meter& meter) {
    const Polynomial one{{Monomials::ONE}, {1}};
    Matrix matrix(ideal, meter);
    for (Monomial monomial : staircase) matrix.add_row(monomial, form);
    matrix.add_row(Monomials::ONE, one);
    for (Size k = 0; k < ideal.monomials.variables; ++k) {
        matrix.add_row(ideal.monomials.variable(k), one);
    }
    matrix.close();
    std::vector<std::uint32_t> place_of(ideal.monomials.size()), places;
    for (std::uint32_t k = 0; k < staircase.size(); ++k) place_of[staircase[k]] = k;
    for (Monomial monomial : matrix.free) places.push_back(place_of[monomial]);
    return elements_of(matrix, places);
}

// For x = 1 and for each variable x, the functional's first `count` values at x * form^k.
inline std::vector<Dense> krylov(const std::vector<Element>& elements, Size degree, Size count,
                                 Modulus modulus, std::mt19937_64& rng, const Meter& meter) {
    double cost = 0;
    for (const Element& element : elements) cost += element.cost();
    meter(cost * count, 0);
    Dense functional(Element::padded(degree)), images(elements.size());
    for (Size j = 0; j < degree; ++j) functional[j] = random_residue(modulus, rng);
    std::vector<Dense> found(elements.size() - degree);
    for (Size step = 0; step < count; ++step) {
        if (step % 64 == 63) meter(0, 0);
        run_widest(
            [&](Size begin, Size end) {
                for (Size j = begin; j < end; ++j) {
                    images[j] = elements[j].dot(modulus, functional.data());
                }
            },
            0, elements.size());
        std::copy_n(images.begin(), degree, functional.begin());
        for (Size k = 0; k < found.size(); ++k) found[k].push_back(images[degree + k]);
    }
    return found;
}

}  // namespace zerolocus::groebner
