// Some multiples of polynomials, with all the multiples of a basis that reduce them.
#pragma once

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
inline constexpr double LOOKUP_COST = 6, COLUMN_COST = 200, LANES_COST = 2.5;

struct Row {
    std::vector<std::uint32_t> columns;
    const double* coefficients;
};

class Matrix {
  public:
    std::vector<Row> rows;       // Those to be reduced.
    std::vector<Monomial> free;  // The columns without a pivot, greatest first.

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
        spend((COLUMN_COST + ideal_.minimal.size() / 2) * seen_.size());
        ideal_.monomials.sort_downwards(seen_);
        for (Monomial monomial : seen_) {
            const auto column = column_of_[monomial];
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
        Size entries = 2 * seen_.size();
        run_widest(
            [&](Size begin, Size end) {
                for (Size k = begin; k < end; ++k) {
                    entries += add_multiple(sums.data(), rows[k], weights[k - first]);
                }
                for (auto column : pivot_columns_) {
                    Lanes weight;
                    each_lane([&](Size k) { weight[k] = -ideal_.modulus.reduce(sums[column][k]); });
                    if (std::any_of(weight.lane, weight.lane + LANES, std::identity{})) {
                        entries += add_multiple(sums.data(), pivots_[column], weight);
                    }
                }
                for (auto column : free_columns_) {
                    Lanes& sum = sums[column];
                    each_lane([&](Size k) { sum[k] = ideal_.modulus.reduce(sum[k]); });
                }
            },
            first, first + weights.size());
        spend(LANES_COST * entries);
        std::vector<Dense> found(LANES, Dense(free.size()));
        for (Size j = 0; j < free.size(); ++j) {
            for (Size k = 0; k < LANES; ++k) found[k][j] = sums[free_columns_[j]][k];
        }
        return found;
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
    Size bytes_ = 0;
    double unreported_ = 0;

    Row multiple(Monomial factor, const Polynomial& polynomial) {
        const Size length = polynomial.monomials.size();
        spend(COLUMN_COST + LOOKUP_COST * length, 4 * length);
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
