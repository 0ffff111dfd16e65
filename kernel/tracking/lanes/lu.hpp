// LU factors of one Jacobian in each lane: its sparse columns front by front, then the dense rest.

template <class Real>
class Factors {
  public:
    using Number = Complex<Real>;

    // Works in place on the `entries` that `sparsity` stores.
    Factors(const Sparsity& sparsity, Number* entries)
        : sparsity_(sparsity),
          n_(static_cast<int>(sparsity.unknowns.size())),
          sparse_(n_ - sparsity.dense),
          lu_(entries),
          ordered_(n_),
          first_weight_(n_),
          row_weight_(n_),
          swaps_(sparse_),
          dense_(sparsity.dense, lu_, row_weight_.data() + sparse_) {}

    // From now on, pivots are compared as if columns were scaled by `weights`, and the present
    // entries' rows to unit size.
    [[gnu::noinline]] void weigh_rows(const Lanes* weights) {
        const Number* const lu = lu_;
        const Sparsity::Entry* const entries = sparsity_.entries.data();
        for (int i = 0, k = 0; i < n_; ++i) {
            Lanes total{};
            for (const int end = sparsity_.row_ends[i]; k < end; ++k)
                total += size(lu[entries[k].stored]) * weights[entries[k].unknown];
            first_weight_[i] = reciprocal(total);
        }
    }

    [[gnu::noinline]] void factor() {
        for (int i = 0; i < n_; ++i) row_weight_[i] = first_weight_[i];
        for (int k = 0; k < sparse_; ++k) eliminate(k);
        dense_.factor();
    }

    // Replaces a vector, indexed by equations, with the solution, indexed by unknowns.
    [[gnu::noinline]] void solve(Number* vector) const {
        Number* const x = ordered_.data();
        const Number* const lu = lu_;
        const int32_t *const equations = sparsity_.equations.data(), *const unknowns =
                                                                         sparsity_.unknowns.data();
        const int n = n_;
        for (int i = 0; i < n; ++i) x[i] = vector[equations[i]];
        for (int k = 0; k < sparse_; ++k) {
            const View front(sparsity_.fronts[k]);
            swaps_.repeat(k, [&](Mask lanes, int i) { exchange(lanes, x[k], x[front.rows[i]]); });
            const Number known = x[k];
            for (int i = 1; i < front.height; ++i)
                subtract_product(x[front.rows[i]], lu[front.row(i)[0]], known);
        }
        dense_.solve(x + sparse_);
        for (int k = sparse_ - 1; k >= 0; --k) {
            const View front(sparsity_.fronts[k]);
            Number sum = x[k];
            for (int j = front.length - 1; j > 0; --j)
                subtract_product(sum, lu[front.entries[j]], x[front.columns[j]]);
            x[k] = sum * lu[front.entries[0]];
        }
        for (int j = 0; j < n; ++j) vector[unknowns[j]] = x[j];
    }

  private:
    // A front in local variables, which the compiler need not read again after each store.
    struct View {
        ZEROLOCUS_INLINE explicit View(const Sparsity::Front& front)
            : rows(front.rows.data()),
              columns(front.columns.data()),
              entries(front.entries.data()),
              height(static_cast<int>(front.rows.size())),
              length(static_cast<int>(front.columns.size())) {}
        ZEROLOCUS_INLINE const int32_t* row(int i) const { return entries + i * length; }

        const int32_t *rows, *columns, *entries;
        int height, length;
    };

    void eliminate(int k) {
        const View front(sparsity_.fronts[k]);
        Number* const lu = lu_;
        Lanes* const weight = row_weight_.data();
        const int32_t* const top = front.row(0);
        swaps_.pivot(
            k, front.height,
            [&](int i) { return size(lu[front.row(i)[0]]) * weight[front.rows[i]]; },
            [&](Mask lanes, int i) {
                for (int j = 0; j < front.length; ++j)
                    exchange(lanes, lu[top[j]], lu[front.row(i)[j]]);
                exchange(lanes, weight[k], weight[front.rows[i]]);
            });
        const Number inverse = lu[top[0]] = reciprocal(lu[top[0]]);
        for (int i = 1; i < front.height; ++i) {
            const int32_t* const row = front.row(i);
            const Number factor = lu[row[0]] = lu[row[0]] * inverse;
            for (int j = 1; j < front.length; ++j) subtract_product(lu[row[j]], factor, lu[top[j]]);
        }
    }

    const Sparsity& sparsity_;
    const int n_, sparse_;
    Number* const lu_;
    Buffer<Number> ordered_;
    Buffer<Lanes> first_weight_, row_weight_;  // before the swaps, and after
    Swaps swaps_;
    DenseFactors<Real> dense_;
};
