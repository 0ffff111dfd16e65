// LU factors of one Jacobian in each lane. Lanes pivot apart, by masked swaps.

template <class Real>
class Factors {
  public:
    using Number = Complex<Real>;

    explicit Factors(int n)
        : n_(n), lu_(size_t(n) * n), row_weight_(n), swaps_(size_t(n) * width), swap_ends_(n) {}

    // `source` lists the entries' nodes, row by row.
    // Pivots are compared as if columns were scaled by `weights` and rows to unit size.
    void factor(const int32_t* source, const Number* nodes, const Lanes* weights) {
        const int n = n_;
        for (int i = 0; i < n; ++i) {
            Number* const entries = row(i);
            Lanes total{};
            for (int j = 0; j < n; ++j) {
                entries[j] = nodes[*source++];
                total = mul_add(size(entries[j]), weights[j], total);
            }
            row_weight_[i] = 1.0 / total;
        }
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

    void solve(Number* x) const {
        const int n = n_;
        for (int k = 0, s = 0; k < n; ++k) {
            for (; s < swap_ends_[k]; ++s) exchange(swaps_[s].lanes, x[k], x[swaps_[s].row]);
        }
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
    struct Swap {
        Mask lanes;
        int row;
    };

    Number* row(int i) const { return lu_.data() + size_t(i) * n_; }

    template <class T>
    ZEROLOCUS_INLINE static void exchange(Mask lanes, T& a, T& b) {
        const T old = a;
        a = select(lanes, b, old);
        b = select(lanes, old, b);
    }

    // Clears columns k and k + 1; the factors for the first are there already.
    template <int rows>
    ZEROLOCUS_INLINE void eliminate(Number* below, int k, const Number& inverse) {
        const int n = n_;
        const Number *const upper = row(k), *const lower = row(k + 1);
        Number a[rows], b[rows];
        for (int r = 0; r < rows; ++r) {
            a[r] = below[r * n + k];
            b[r] = below[r * n + k + 1] = below[r * n + k + 1] * inverse;
        }
        // Large systems are sparse, and most of their rows need nothing.
        if (n > 24 && !any(size(a[0]) + size(b[0]) + size(a[rows - 1]) + size(b[rows - 1]) != 0.0))
            return;
        for (int j = k + 2; j < n; ++j) {
            const Number u = upper[j], v = lower[j];
            for (int r = 0; r < rows; ++r) {
                Number entry = below[r * n + j];
                subtract_product(entry, a[r], u), subtract_product(entry, b[r], v);
                below[r * n + j] = entry;
            }
        }
    }

    // Swaps are dear, so the diagonal stays unless another row is much larger.
    // Leaves the pivot's reciprocal in its place.
    Number pivot(int k) {
        constexpr double threshold = 16;
        const int n = n_;
        Lanes best = threshold * size(row(k)[k]) * row_weight_[k], choice = all(k);
        for (int i = k + 1; i < n; ++i) {
            const Lanes candidate = size(row(i)[k]) * row_weight_[i];
            choice = select(candidate > best, all(i), choice);
            best = max(candidate, best);
        }
        int count = k ? swap_ends_[k - 1] : 0;
        for (int lane = 0; any(choice != all(k)); ++lane) {
            const int i = static_cast<int>(choice[lane]);
            if (i == k) continue;
            const Mask lanes = choice == all(i);
            Number *const a = row(k), *const b = row(i);
            for (int j = 0; j < n; ++j) exchange(lanes, a[j], b[j]);
            exchange(lanes, row_weight_[k], row_weight_[i]);
            swaps_[count++] = {lanes, i};
            choice = select(lanes, all(k), choice);
        }
        swap_ends_[k] = count;
        return row(k)[k] = reciprocal(row(k)[k]);
    }

    int n_;
    Buffer<Number> lu_;
    Buffer<Lanes> row_weight_;
    Buffer<Swap> swaps_;
    Buffer<int> swap_ends_;
};
