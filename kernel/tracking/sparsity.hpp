// The order in which a Jacobian's columns are eliminated, worked out from its zeros.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace zerolocus {

// Sparse columns come first, and what they leave is one dense block. All rows that could be a
// column's pivot get the union of their patterns (row merging), so that each lane may choose its
// own pivot among them.
//
// Rows and columns are numbered in the order of elimination, and entries by where they are stored:
// the dense block first, row by row.
struct Sparsity {
    Sparsity() = default;
    // `jacobian` has n * n nodes, row by row, with 0 for a zero.
    Sparsity(int n, std::span<const int32_t> jacobian);

    // The part of the matrix that one sparse column's elimination touches. Its first row and its
    // first column are the pivot's.
    struct Front {
        std::vector<int32_t> rows, columns;
        std::vector<int32_t> entries;  // row by row
    };
    struct Entry {
        int32_t stored, unknown;
    };

    // Complex multiply-adds in one factorisation, and in one solution with the factors.
    int64_t factor_cost() const;
    int64_t solve_cost() const { return entries.size(); }

    int32_t dense = 0;                         // the size of the dense block
    std::vector<int32_t> equations, unknowns;  // of each row, and of each column
    std::vector<Front> fronts;
    std::vector<Entry> entries;  // row by row
    std::vector<int32_t> row_ends;
};

}  // namespace zerolocus
