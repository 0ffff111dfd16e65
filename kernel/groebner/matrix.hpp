// Some multiples of polynomials, with all the multiples of a basis that reduce them.
#pragma once

#include <bit>
#include <utility>

#include "ideal.hpp"
#include "modular/dispatch.hpp"

namespace zerolocus::groebner {

using modular::each_lane;
using modular::Lanes;
using modular::LANES;
using modular::Modulus;
using modular::run_widest;
using Dense = std::vector<double>;

// Nanoseconds, roughly, for the meter.
inline constexpr double LOOKUP_COST = 6, COLUMN_COST = 200, LANES_COST = 2.5, ENTRY_COST = 4;

struct Row {
    std::vector<std::uint32_t> columns;
    const double* coefficients;
};

class Matrix {
  public:
    std::vector<Row> rows;       // Those to be reduced.
    std::vector<Monomial> free;  // The columns without a pivot, greatest first.
    Size entries = 0;            // In all the rows and pivots.
    Size visited = 0;            // The entries that `remainder` has read.

    Matrix(Ideal& ideal, const Meter& meter) : ideal_(ideal), meter_(meter) {}

    void add_row(Monomial factor, const Polynomial& polynomial) {
        rows.push_back(multiple(factor, polynomial));
    }

    // The leading column must have no pivot yet.
    void add_pivot(Monomial lead, const Polynomial& polynomial) {
        Row row = multiple(ideal_.monomials.quotient(lead, polynomial.lead()), polynomial);
        const auto column = row.columns.front();
        pivots_[column] = std::move(row);
    }

    // Faugere's symbolic preprocessing, after which nothing may be added.
    void close() {
        for (Size column = 0; column < seen_.size(); ++column) {
            if (!pivots_[column].columns.empty()) continue;
            const Monomial monomial = seen_[column];
            if (const Polynomial* reducer = ideal_.reducer(monomial)) add_pivot(monomial, *reducer);
        }
        // A large table of monomials leaves the cache, and sorting it reads all their exponents.
        const double each = ideal_.monomials.variables * (seen_.size() > 20'000 ? 80 : 15);
        spend((COLUMN_COST + each + ideal_.minimal.size() / 2) * seen_.size());
        ideal_.monomials.sort_downwards(seen_);
        place_of_.resize(seen_.size());
        for (std::uint32_t place = 0; Monomial monomial : seen_) {
            const auto column = column_of_[monomial];
            place_of_[column] = place++;
            if (pivots_[column].columns.empty()) {
                free.push_back(monomial), free_columns_.push_back(column);
            } else {
                pivot_columns_.push_back(column);
            }
        }
    }

    // The remainders, on the free columns, of LANES sums of the rows from `first` on.
    std::vector<Dense> remainders(Size first, const std::vector<Lanes>& weights) {
        modular::Scratch sums(seen_.size());
        Size read = 2 * seen_.size();
        run_widest(
            [&](Size begin, Size end) {
                for (Size k = begin; k < end; ++k) {
                    read += add_multiple(sums.data(), rows[k], weights[k - first]);
                }
                for (auto column : pivot_columns_) {
                    Lanes weight;
                    each_lane([&](Size k) { weight[k] = -ideal_.modulus.reduce(sums[column][k]); });
                    if (std::any_of(weight.lane, weight.lane + LANES, std::identity{})) {
                        read += add_multiple(sums.data(), pivots_[column], weight);
                    }
                }
                for (auto column : free_columns_) {
                    Lanes& sum = sums[column];
                    each_lane([&](Size k) { sum[k] = ideal_.modulus.reduce(sum[k]); });
                }
            },
            first, first + weights.size());
        spend(LANES_COST * read);
        std::vector<Dense> found(LANES, Dense(free.size()));
        for (Size j = 0; j < free.size(); ++j) {
            for (Size k = 0; k < LANES; ++k) found[k][j] = sums[free_columns_[j]][k];
        }
        return found;
    }

    // The remainder of one row, without its first `skipped` terms. Only nonzero entries cost time.
    Polynomial remainder(const Row& row, Size skipped = 0) {
        const Modulus m = ideal_.modulus;
        sum_.resize(seen_.size()), occupied_.resize(seen_.size() / 64 + 1);
        const Size before = visited;
        auto add = [&](const Row& other, Size first, double weight) {
            const double ratio = weight * m.reciprocal;
            for (Size k = first; k < other.columns.size(); ++k) {
                const auto place = place_of_[other.columns[k]];
                sum_[place] = m.multiply_add(other.coefficients[k], weight, ratio, sum_[place]);
                occupied_[place / 64] |= std::uint64_t{1} << place % 64;
            }
            visited += other.columns.size();
        };
        add(row, skipped, 1);
        Polynomial rest;
        for (Size word = 0; word < occupied_.size(); ++word) {
            while (occupied_[word]) {
                const Size place = 64 * word + std::countr_zero(occupied_[word]);
                occupied_[word] &= occupied_[word] - 1;
                const double value = m.reduce(std::exchange(sum_[place], 0));
                if (value == 0) continue;
                const Row& pivot = pivots_[column_of_[seen_[place]]];
                if (pivot.columns.empty()) {
                    rest.monomials.push_back(seen_[place]), rest.coefficients.push_back(value);
                } else {
                    add(pivot, 1, -value);
                }
            }
        }
        spend(ENTRY_COST * (visited - before) + occupied_.size());
        return rest;
    }

    // The pivot of a column. That of a free column is empty, and `remainder` heeds one put there.
    Row& pivot(Monomial monomial) { return pivots_[column_of_[monomial]]; }

    // A polynomial whose monomials are all columns, as a row that borrows its coefficients.
    Row row_of(const Polynomial& polynomial) const {
        Row row{{}, polynomial.coefficients.data()};
        for (Monomial monomial : polynomial.monomials) row.columns.push_back(column_of_[monomial]);
        return row;
    }

    // By monomial, the values of the functional that has these on `free` and kills the pivots.
    Dense extended(const Dense& on_free) {
        const Modulus m = ideal_.modulus;
        Dense by_column(seen_.size()), by_monomial(column_of_.size());
        for (Size j = 0; j < free.size(); ++j) by_column[free_columns_[j]] = on_free[j];
        run_widest([&] {
            for (Size j = pivot_columns_.size(); j--;) {
                const Row& row = pivots_[pivot_columns_[j]];
                double sum = 0;
                for (Size k = 1; k < row.columns.size(); ++k) {
                    sum =
                        m.reduce(sum - m.multiply(row.coefficients[k], by_column[row.columns[k]]));
                }
                by_column[pivot_columns_[j]] = sum;
            }
        });
        spend(ENTRY_COST * entries);
        for (Monomial monomial : seen_) by_monomial[monomial] = by_column[column_of_[monomial]];
        return by_monomial;
    }

    // Small amounts are saved up, since the meter is slow.
    void spend(double work, Size more_bytes = 0) {
        bytes_ += more_bytes;
        if ((unreported_ += work) > 1e6) report();
    }

    void report() {
        meter_(std::exchange(unreported_, 0), ideal_.bytes() + bytes_ + 128 * seen_.size());
    }

  private:
    Ideal& ideal_;
    const Meter& meter_;
    // Columns are numbered as their monomials are seen.
    std::vector<Monomial> seen_;
    std::vector<Row> pivots_;
    std::vector<std::uint32_t> column_of_, pivot_columns_, free_columns_;
    // For `remainder`, which goes through the columns by their place in the order.
    std::vector<std::uint32_t> place_of_;
    Dense sum_;
    std::vector<std::uint64_t> occupied_;
    Size bytes_ = 0;
    double unreported_ = 0;

    Row multiple(Monomial factor, const Polynomial& polynomial) {
        const Size length = polynomial.monomials.size();
        spend(COLUMN_COST + LOOKUP_COST * length, 4 * length);
        entries += length;
        column_of_.resize(ideal_.monomials.size() + length, NONE);
        Row row{std::vector<std::uint32_t>(length), polynomial.coefficients.data()};
        for (Size k = 0; k < length; ++k) {
            const Monomial monomial = ideal_.monomials.product(factor, polynomial.monomials[k]);
            if (column_of_[monomial] == NONE) {
                column_of_[monomial] = static_cast<std::uint32_t>(seen_.size());
                seen_.push_back(monomial), pivots_.emplace_back();
            }
            row.columns[k] = column_of_[monomial];
        }
        return row;
    }

    Size add_multiple(Lanes* sums, const Row& row, const Lanes weight) const {
        const Modulus m = ideal_.modulus;
        Lanes ratio;
        each_lane([&](Size k) { ratio[k] = weight[k] * m.reciprocal; });
        const double* coefficient = row.coefficients;
        for (auto column : row.columns) {
            Lanes& sum = sums[column];
            const double c = *coefficient++;
            each_lane([&](Size k) { sum[k] = m.multiply_add(c, weight[k], ratio[k], sum[k]); });
        }
        return row.columns.size();
    }
};

}  // namespace zerolocus::groebner
