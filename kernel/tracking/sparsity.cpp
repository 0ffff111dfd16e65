#include "sparsity.hpp"

#include <algorithm>

namespace zerolocus {
namespace {

using Numbers = std::vector<int32_t>;

// Gaussian elimination on the pattern alone, taking the column with the smallest front each time.
class RowMerging {
  public:
    RowMerging(int n, std::span<const int32_t> jacobian)
        : in_row(n), n_(n), jacobian_(jacobian), in_column_(n), areas_(n), marks_(n) {
        for (int i = 0; i < n; ++i) {
            for (int j = 0; j < n; ++j) {
                if (is_given(i, j)) in_row[i].push_back(j), in_column_[j].push_back(i);
            }
            rows.push_back(i), columns.push_back(i);
        }
        for (int j : columns) measure(j);
        while (eliminate_next()) {
        }
    }

    bool is_given(int i, int j) const { return jacobian_[size_t(i) * n_ + j] != 0; }

    // Moves a row whose own entry in this column is not zero to the front, which spares a swap.
    void choose_pivot(std::span<int32_t> candidates, int column) const {
        for (int32_t& row : candidates) {
            if (is_given(row, column)) return std::swap(row, candidates[0]);
        }
    }

    std::vector<Sparsity::Front> fronts;  // in equations and unknowns
    Numbers rows, columns;                // those that are left
    std::vector<Numbers> in_row;

  private:
    // This column, then the others that share a row with it.
    Numbers neighbours(int column) {
        Numbers found{column};
        marks_[column] = ++mark_;
        for (int i : in_column_[column]) {
            if (found.size() == columns.size()) break;
            for (int j : in_row[i]) {
                if (marks_[j] != mark_) marks_[j] = mark_, found.push_back(j);
            }
        }
        return found;
    }

    void measure(int column) {
        areas_[column] = in_column_[column].size() * neighbours(column).size();
    }

    bool eliminate_next() {
        // A dense block takes half the time for each entry, and a tiny one no time at all.
        if (columns.size() <= 3) return false;
        const int column = *std::min_element(columns.begin(), columns.end(),
                                             [&](int a, int b) { return areas_[a] < areas_[b]; });
        if (!areas_[column] || 2 * areas_[column] > columns.size() * columns.size()) return false;
        Sparsity::Front front{in_column_[column], neighbours(column), {}};
        choose_pivot(front.rows, column);
        const Numbers rest(front.columns.begin() + 1, front.columns.end());
        for (int i : front.rows) in_row[i] = rest;
        for (int j : rest) {
            std::erase_if(in_column_[j], [&](int i) {
                return std::find(front.rows.begin(), front.rows.end(), i) != front.rows.end();
            });
            in_column_[j].insert(in_column_[j].end(), front.rows.begin() + 1, front.rows.end());
        }
        std::erase(rows, front.rows[0]), std::erase(columns, column);
        for (int j : rest) measure(j);
        fronts.push_back(std::move(front));
        return true;
    }

    const int n_;
    const std::span<const int32_t> jacobian_;
    std::vector<Numbers> in_column_;
    std::vector<size_t> areas_, marks_;
    size_t mark_ = 0;
};

Numbers inverse(const Numbers& permutation) {
    Numbers places(permutation.size());
    for (size_t k = 0; k < places.size(); ++k) places[permutation[k]] = static_cast<int32_t>(k);
    return places;
}

}  // namespace

Sparsity::Sparsity(int n, std::span<const int32_t> jacobian) {
    RowMerging merging(n, jacobian);
    fronts = std::move(merging.fronts);
    dense = static_cast<int32_t>(merging.columns.size());
    for (const Front& front : fronts)
        equations.push_back(front.rows[0]), unknowns.push_back(front.columns[0]);
    for (int k = 0; k < dense; ++k) {
        merging.choose_pivot(std::span(merging.rows).subspan(k), merging.columns[k]);
        equations.push_back(merging.rows[k]), unknowns.push_back(merging.columns[k]);
    }
    const Numbers row_of = inverse(equations), column_of = inverse(unknowns);
    Numbers stored(size_t(n) * n, -1);
    int32_t count = 0;
    for (int i = n - dense; i < n; ++i) {
        for (int j = n - dense; j < n; ++j) stored[size_t(i) * n + j] = count++;
    }
    for (Front& front : fronts) {
        for (int32_t& i : front.rows) i = row_of[i];
        for (int32_t& j : front.columns) j = column_of[j];
        for (int i : front.rows) {
            for (int j : front.columns) {
                int32_t& place = stored[size_t(i) * n + j];
                if (place < 0) place = count++;
                front.entries.push_back(place);
            }
        }
    }
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) {
            const int32_t place = stored[size_t(i) * n + j];
            if (place >= 0) entries.push_back({place, unknowns[j]});
        }
        row_ends.push_back(static_cast<int32_t>(entries.size()));
    }
}

int64_t Sparsity::factor_cost() const {
    int64_t cost = (int64_t{dense} * dense * dense - dense) / 3;
    for (const Front& front : fronts) cost += front.entries.size() - front.columns.size();
    return cost;
}

}  // namespace zerolocus
