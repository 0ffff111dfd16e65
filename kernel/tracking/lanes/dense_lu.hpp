// LU factors of one dense matrix in each lane. Lanes pivot apart, by masked swaps.

template <class T>
ZEROLOCUS_INLINE void exchange(Mask lanes, T& a, T& b) {
    const T old = a;
    a = select(lanes, b, old);
    b = select(lanes, old, b);
}

// The swaps of rows that a factorisation has made, column by column.
class Swaps {
  public:
    explicit Swaps(int columns) : swaps_(size_t(columns) * width), ends_(columns + 1) {}

    // Finds each lane's pivot for a column among `count` rows of the given weighted sizes, and
    // calls swap(lanes, i) where it is row i > 0. Swaps are dear, so row 0 stays unless another is
    // much larger.
    template <class Size, class Swap>
    ZEROLOCUS_INLINE void pivot(int column, int count, Size size_of, Swap swap) {
        Lanes best = all(16) * size_of(0), choice{}, number{};
        for (int i = 1; i < count; ++i) {
            const Lanes candidate = size_of(i);
            number += all(1);
            choice = select(candidate > best, number, choice);
            best = max(candidate, best);
        }
        int end = ends_[column];
        for (int lane = 0; any(choice != Lanes{}); ++lane) {
            const int i = static_cast<int>(choice[lane]);
            if (i == 0) continue;
            const Mask lanes = choice == all(i);
            swap(lanes, i);
            swaps_[end++] = {lanes, i};
            choice = select(lanes, Lanes{}, choice);
        }
        ends_[column + 1] = end;
    }

    // Calls swap(lanes, i) as `pivot` did for this column.
    template <class Swap>
    ZEROLOCUS_INLINE void repeat(int column, Swap swap) const {
        for (int s = ends_[column]; s < ends_[column + 1]; ++s)
            swap(swaps_[s].lanes, swaps_[s].row);
    }

  private:
    struct Record {
        Mask lanes;
        int row;
    };

    Buffer<Record> swaps_;
    Buffer<int> ends_;
};

template <class Real>
class DenseFactors {
  public:
    using Number = Complex<Real>;

    // Works in place on n * n entries, row by row. Pivots are compared times their rows' weights.
    DenseFactors(int n, Number* entries, Lanes* row_weights)
        : n_(n), lu_(entries), row_weight_(row_weights), swaps_(n) {}

    [[gnu::noinline]] void factor() {
        const int n = n_;
        // Two columns at a time, since storing the entries costs more than computing them.
        for (int k = 0; k < n; k += 2) {
            const Number first = pivot(k);
            if (k + 1 == n) break;
            const Number beside = row(k)[k + 1];
            for (int i = k + 1; i < n; ++i) {
                Number* const entries = row(i) + k;
                const Number factor = entries[0] = entries[0] * first;
                subtract_product(entries[1], factor, beside);
            }
            const Number second = pivot(k + 1), factor = row(k + 1)[k];
            for (int j = k + 2; j < n; ++j) subtract_product(row(k + 1)[j], factor, row(k)[j]);
            int i = k + 2;
            for (; i + 1 < n; i += 2) eliminate<2>(row(i), k, second);
            if (i < n) eliminate<1>(row(i), k, second);
        }
    }

    [[gnu::noinline]] void solve(Number* x) const {
        const int n = n_;
        for (int k = 0; k < n; ++k)
            swaps_.repeat(k, [&](Mask lanes, int i) { exchange(lanes, x[k], x[k + i]); });
        // Two rows at a time, since each sum waits for its last term.
        for (int i = n % 2; i < n; i += 2) {
            const Number *const upper = row(i), *const lower = row(i + 1);
            Number a = x[i], b = x[i + 1];
            for (int j = 0; j < i; ++j)
                subtract_product(a, upper[j], x[j]), subtract_product(b, lower[j], x[j]);
            subtract_product(b, lower[i], a);
            x[i] = a, x[i + 1] = b;
        }
        if (n % 2) x[n - 1] = x[n - 1] * row(n - 1)[n - 1];
        for (int i = n - 2 - n % 2; i >= 0; i -= 2) {
            const Number *const upper = row(i), *const lower = row(i + 1);
            Number a = x[i], b = x[i + 1];
            for (int j = n - 1; j > i + 1; --j)
                subtract_product(a, upper[j], x[j]), subtract_product(b, lower[j], x[j]);
            b = b * lower[i + 1];
            subtract_product(a, upper[i + 1], b);
            x[i] = a * upper[i], x[i + 1] = b;
        }
    }

  private:
    Number* row(int i) const { return lu_ + size_t(i) * n_; }

    // Clears columns k and k + 1; the factors for the first are there already.
    template <int rows>
    ZEROLOCUS_INLINE void eliminate(Number* below, int k, const Number& inverse) {
        const int n = n_;
        const Number *const upper = row(k), *const lower = row(k + 1);
        Number a[rows], b[rows];
#pragma GCC unroll 2
        for (int r = 0; r < rows; ++r) {
            a[r] = below[r * n + k];
            b[r] = below[r * n + k + 1] = below[r * n + k + 1] * inverse;
        }
        for (int j = k + 2; j < n; ++j) {
            const Number u = upper[j], v = lower[j];
#pragma GCC unroll 2
            for (int r = 0; r < rows; ++r) {
                Number entry = below[r * n + j];
                subtract_product(entry, a[r], u), subtract_product(entry, b[r], v);
                below[r * n + j] = entry;
            }
        }
    }

    // Leaves the pivot's reciprocal in its place.
    Number pivot(int k) {
        swaps_.pivot(
            k, n_ - k, [&](int i) { return size(row(k + i)[k]) * row_weight_[k + i]; },
            [&](Mask lanes, int i) {
                Number *const a = row(k), *const b = row(k + i);
                for (int j = 0, n = n_; j < n; ++j) exchange(lanes, a[j], b[j]);
                exchange(lanes, row_weight_[k], row_weight_[k + i]);
            });
        return row(k)[k] = reciprocal(row(k)[k]);
    }

    const int n_;
    Number* const lu_;
    Lanes* const row_weight_;
    Swaps swaps_;
};
