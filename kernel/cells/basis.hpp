// Sparse integer points, and a basis whose inverse is kept exactly as its vectors are exchanged.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "cells/integers.hpp"

namespace zerolocus {

template <class Integer>
class Points {
  public:
    struct Entry {
        int axis;
        Integer value;
    };

    int size() const { return int(starts_.size()) - 1; }

    std::span<const Entry> operator[](int point) const {
        return {entries_.data() + starts_[point], entries_.data() + starts_[point + 1]};
    }

    // The number of nonzero coordinates of the points from `first` up to `last`.
    std::size_t entry_count(int first, int last) const { return starts_[last] - starts_[first]; }

    // The largest 1-norm of a point, and at least 1. Only fast integers need it.
    double norm() const { return norm_; }

    // Sets a coordinate of the point that the next call of `finish` adds.
    void set(int axis, const Integer& value) {
        if (!(value == 0)) entries_.push_back({axis, value});
    }

    void read(nb::handle coordinates, int dimension) {
        if (nb::len(coordinates) != std::size_t(dimension)) {
            throw nb::value_error("a point has the wrong number of coordinates");
        }
        int axis = 0;
        for (nb::handle value : coordinates) set(axis++, from_python<Integer>(value));
    }

    void finish() {
        starts_.push_back(entries_.size());
        if constexpr (is_fast<Integer>) {
            double sum = 0;
            for (const Entry& entry : (*this)[size() - 1]) sum += std::abs(entry.value);
            norm_ = std::max(norm_, exact(sum));
        }
    }

    Integer dot(int point, const Integer* vector) const {
        Integer sum = 0;
        for (const Entry& entry : (*this)[point]) sum = sum + entry.value * vector[entry.axis];
        return sum;
    }

  private:
    std::vector<Entry> entries_;
    std::vector<std::size_t> starts_{0};
    double norm_ = 1;
};

// The rows of the adjugate: dual(j) takes the value volume() on basis vector j, 0 on the others.
template <class Integer>
class Basis {
  public:
    // The standard basis. Fast entries stay so small that a few products with points of the given
    // norm can be added exactly.
    Basis(int dimension, double norm)
        : dimension_(dimension), limit_(exact_limit / (4 * norm)), duals_(dimension * dimension) {
        for (int j = 0; j < dimension; ++j) duals_[j * dimension + j] = 1;
        check();
    }

    const Integer& volume() const { return volume_; }
    const Integer* dual(int j) const { return &duals_[j * dimension_]; }

    // A bound on the volume and on the entries of the duals. Only fast integers keep it.
    double largest() const { return largest_; }

    // Replaces vector j by the vector on which the duals take these values (Bareiss's pivot).
    void exchange(int j, const std::vector<Integer>& values) {
        Integer* pivot_row = &duals_[j * dimension_];
        const bool negative = values[j] < 0;
        const Integer pivot = negative ? -values[j] : values[j];
        if (negative) {
            for (int k = 0; k < dimension_; ++k) pivot_row[k] = -pivot_row[k];
        }
        for (int i = 0; i < dimension_; ++i) {
            if (i == j || (values[i] == 0 && pivot == volume_)) continue;
            eliminate(&duals_[i * dimension_], pivot, pivot_row, values[i]);
        }
        volume_ = pivot;
        check();
    }

  private:
    // row = (pivot * row - factor * pivot_row) / volume, which is an integer vector.
    void eliminate(Integer* __restrict row, const Integer pivot, const Integer* pivot_row,
                   const Integer factor) const {
        const Integer divisor = volume_;
        if constexpr (is_fast<Integer>) {
            if ((pivot + std::abs(factor)) * largest_ >= exact_limit) {
                const auto wide = [](double x) { return __int128(std::int64_t(x)); };
                for (int k = 0; k < dimension_; ++k) {
                    const auto sum = wide(pivot) * wide(row[k]) - wide(factor) * wide(pivot_row[k]);
                    row[k] = double(sum / wide(divisor));
                }
                return;
            }
        }
        for (int k = 0; k < dimension_; ++k) {
            row[k] = (pivot * row[k] - factor * pivot_row[k]) / divisor;
        }
    }

    void check() {
        if constexpr (is_fast<Integer>) {
            // Four running maxima, so that each does not wait for the one before.
            double most[4] = {volume_, 0, 0, 0};
            std::size_t k = 0;
            for (; k + 4 <= duals_.size(); k += 4) {
                for (int l = 0; l < 4; ++l) most[l] = std::max(most[l], std::abs(duals_[k + l]));
            }
            for (; k < duals_.size(); ++k) most[0] = std::max(most[0], std::abs(duals_[k]));
            largest_ = std::max({most[0], most[1], most[2], most[3]});
            if (largest_ >= limit_) throw Overflow{};
        }
    }

    int dimension_;
    double limit_;
    double largest_ = 1;
    Integer volume_ = 1;
    std::vector<Integer> duals_;
};

}  // namespace zerolocus
