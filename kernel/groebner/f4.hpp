// Faugere's F4, lowest degree first.
//
// Rows are reduced one by one while they stay sparse. Otherwise, since most rows reduce to zero,
// random sums of them are reduced instead, until so many in a row have come to zero that nothing is
// missed but with a probability below 2^-40.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <stdexcept>

#include "matrix.hpp"

namespace zerolocus::groebner {

class Echelon {
  public:
    explicit Echelon(Modulus modulus) : modulus_(modulus) {}

    Size rank() const { return rows_.size(); }

    // False if the row depends on the earlier ones.
    bool add(Dense row) {
        reduce(row, rows_.begin());
        const Size pivot = std::find_if(row.begin(), row.end(), std::identity{}) - row.begin();
        if (pivot == row.size()) return false;
        Dense& monic = rows_[pivot] = Dense(row.size());
        const double scale = modulus_.inverse(row[pivot]);
        for (Size j = pivot; j < row.size(); ++j) {
            monic[j] = modulus_.reduce(modulus_.multiply(row[j], scale));
        }
        monic[pivot] = 1;
        return true;
    }

    // The reduced form, greatest lead first.
    std::vector<Polynomial> polynomials(Matrix& matrix) {
        std::vector<Polynomial> found;
        for (auto entry = rows_.begin(); entry != rows_.end(); ++entry) {
            Dense& row = entry->second;
            matrix.spend(LANES_COST / LANES / 2 * rank() * row.size());
            reduce(row, std::next(entry));
            Polynomial& polynomial = found.emplace_back();
            for (Size j = entry->first; j < row.size(); ++j) {
                if (row[j] == 0) continue;
                polynomial.monomials.push_back(matrix.free[j]);
                polynomial.coefficients.push_back(row[j]);
            }
        }
        return found;
    }

  private:
    using Rows = std::map<Size, Dense>;

    Modulus modulus_;
    Rows rows_;

    void reduce(Dense& row, Rows::const_iterator first) const {
        run_widest(
            [&](Size, Size size) {
                const Modulus m = modulus_;
                double* sum = row.data();
                for (auto entry = first; entry != rows_.end(); ++entry) {
                    const double weight = -m.reduce(sum[entry->first]),
                                 *other = entry->second.data();
                    const double ratio = weight * m.reciprocal;
                    if (weight == 0) continue;
                    for (Size j = entry->first; j < size; ++j) {
                        sum[j] = m.multiply_add(other[j], weight, ratio, sum[j]);
                    }
                }
                for (Size j = 0; j < size; ++j) sum[j] = m.reduce(sum[j]);
            },
            0, row.size());
    }
};

inline double random_residue(const Modulus& modulus, std::mt19937_64& rng) {
    return modulus.reduce(static_cast<double>(rng() % static_cast<std::uint64_t>(modulus.p)));
}

inline void add_pairs(Matrix& matrix, Ideal& ideal, int degree) {
    std::set<std::pair<Monomial, const Polynomial*>> added;
    std::set<Monomial> with_pivot;
    for (const auto& [lcm, left, right] : ideal.pairs) {
        if (ideal.monomials.degree(lcm) != degree) continue;
        if (!right) {
            matrix.add_row(Monomials::ONE, *left);
            continue;
        }
        for (const Polynomial* half : {left, right}) {
            if (!added.emplace(lcm, half).second) continue;
            if (with_pivot.insert(lcm).second) {
                matrix.add_pivot(lcm, *half);
            } else {
                matrix.add_row(ideal.monomials.quotient(lcm, half->lead()), *half);
            }
        }
    }
}

inline Polynomial with_lead(Monomial lead, Polynomial tail) {
    tail.monomials.insert(tail.monomials.begin(), lead);
    tail.coefficients.insert(tail.coefficients.begin(), 1);
    return tail;
}

// The reduced echelon form of the rows, greatest lead first; nothing if they fill in.
inline std::optional<std::vector<Polynomial>> by_sparse_rows(Matrix& matrix, const Ideal& ideal) {
    // A random sum reads an eighth of the matrix, and most rows need none. So a row may read this
    // share on average, beyond a number of entries that takes about ten microseconds.
    constexpr Size SHARE = 32, FREE_ENTRIES = 2500;
    const Modulus m = ideal.modulus;
    std::vector<Polynomial> found;
    for (Size done = 0; const Row& row : matrix.rows) {
        if (matrix.visited > FREE_ENTRIES + (++done + LANES) * matrix.entries / SHARE) {
            for (const Polynomial& element : found) matrix.pivot(element.lead()) = {};
            return std::nullopt;
        }
        Polynomial rest = matrix.remainder(row);
        if (rest.monomials.empty()) continue;
        const double first = rest.coefficients[0];
        const double scale = std::abs(first) == 1 ? first : m.inverse(first);
        for (double& c : rest.coefficients) c = m.reduce(m.multiply(c, scale));
        const Polynomial& element = found.emplace_back(std::move(rest));
        matrix.pivot(element.lead()) = matrix.row_of(element);
    }
    std::ranges::sort(found, [&](const Polynomial& a, const Polynomial& b) {
        return ideal.monomials.is_greater(a.lead(), b.lead());
    });
    for (Size k = found.size(); k--;) {
        Row& pivot = matrix.pivot(found[k].lead());
        found[k] = with_lead(found[k].lead(), matrix.remainder(pivot, 1));
        pivot = matrix.row_of(found[k]);
    }
    return found;
}

inline std::vector<Polynomial> by_random_sums(Matrix& matrix, Modulus modulus,
                                              std::mt19937_64& rng) {
    const Size count = matrix.rows.size(), width = matrix.free.size();
    const auto enough = static_cast<Size>(std::ceil(40 / std::log2(modulus.p)));
    Echelon echelon(modulus);
    std::vector<Lanes> weights(count);
    for (Size zeros = 0; zeros < enough && echelon.rank() < std::min(count, width);) {
        for (Lanes& lanes : weights) {
            for (double& weight : lanes.lane) weight = random_residue(modulus, rng);
        }
        matrix.spend(100.0 * count + LANES_COST * echelon.rank() * width, 8 * LANES * width);
        for (Dense& row : matrix.remainders(0, weights)) {
            zeros = echelon.add(std::move(row)) ? 0 : zeros + 1;
        }
    }
    return echelon.polynomials(matrix);
}

// Reduces the pairs of least degree. If the meter throws, the ideal is as it was.
inline void advance(Ideal& ideal, std::mt19937_64& rng, const Meter& meter) {
    auto degree_of = [&](const Pair& pair) { return ideal.monomials.degree(pair.lcm); };
    const int degree = degree_of(std::ranges::min(ideal.pairs, {}, degree_of));
    if (degree > 1 << 24) throw std::overflow_error("the degrees have grown too large");
    Matrix matrix(ideal, meter);
    add_pairs(matrix, ideal, degree);
    matrix.close();
    std::optional<std::vector<Polynomial>> sparse;
    run_widest([&] { sparse = by_sparse_rows(matrix, ideal); });
    auto elements = sparse ? std::move(*sparse) : by_random_sums(matrix, ideal.modulus, rng);
    const double known = ideal.minimal.size() + elements.size() / 2;
    matrix.spend(elements.size() * (150 * known + 3 * ideal.pairs.size()) + 5 * ideal.pairs.size());
    matrix.report();
    std::erase_if(ideal.pairs, [&](const Pair& pair) { return degree_of(pair) == degree; });
    for (Polynomial& element : elements) ideal.add_element(std::move(element));
}

// The normal forms of polynomials, without the first `skipped` terms of each.
inline std::vector<Polynomial> normal_forms(Ideal& ideal,
                                            const std::vector<const Polynomial*>& list,
                                            Size skipped, const Meter& meter) {
    Matrix matrix(ideal, meter);
    for (const Polynomial* polynomial : list) matrix.add_row(Monomials::ONE, *polynomial);
    matrix.close();
    std::vector<Polynomial> found;
    run_widest([&] {
        for (const Row& row : matrix.rows) found.push_back(matrix.remainder(row, skipped));
    });
    matrix.report();
    return found;
}

// The reduced basis of an ideal that has no pairs left, least lead first.
inline std::vector<Polynomial> reduced_basis(Ideal& ideal, const Meter& meter) {
    std::vector<const Polynomial*> sorted = ideal.minimal;
    std::ranges::sort(
        sorted, [&](auto a, auto b) { return ideal.monomials.is_greater(b->lead(), a->lead()); });
    std::vector<Polynomial> found = normal_forms(ideal, sorted, 1, meter);
    for (Size k = 0; k < found.size(); ++k) {
        found[k] = with_lead(sorted[k]->lead(), std::move(found[k]));
    }
    return found;
}

}  // namespace zerolocus::groebner
