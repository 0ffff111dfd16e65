// LU factors of one Jacobian in each lane: its sparse columns front by front, then the dense rest.

template <class Real>
class Factors {
  public:
    using Number = Complex<Real>;

    // `jacobian` has the node or slot of each of the n * n entries, row by row.
    Factors(const Sparsity& sparsity, const int32_t* jacobian)
        : sparsity_(sparsity),
          n_(static_cast<int>(sparsity.unknowns.size())),
          sparse_(n_ - sparsity.dense),
          sources_(sparsity.entries.size()),
          lu_(sparsity.entries.size()),
          ordered_(n_),
          row_weight_(n_),
          swaps_(sparse_),
          dense_(sparsity.dense, lu_.data(), row_weight_.data() + sparse_) {
        for (int i = 0, k = 0; i < n_; ++i) {
            const int32_t* const row = jacobian + size_t(sparsity.equations[i]) * n_;
            for (; k < sparsity.row_ends[i]; ++k) sources_[k] = row[sparsity.entries[k].unknown];
        }
    }

    // Pivots are compared as if columns were scaled by `weights` and rows to unit size.
    [[gnu::noinline]] void factor(const Number* nodes, const Lanes* weights) {
        Number* const lu = lu_.data();
        const Sparsity::Entry* const entries = sparsity_.entries.data();
        const int32_t* const sources = sources_.data();
        for (int i = 0, k = 0; i < n_; ++i) {
            Lanes total{};
            for (const int end = sparsity_.row_ends[i]; k < end; ++k) {
                const auto [stored, unknown] = entries[k];
                const Number value = nodes[sources[k]];
                lu[stored] = value;
                total = mul_add(size(value), weights[unknown], total);
            }
            row_weight_[i] = reciprocal(total);
        }
        for (int k = 0; k < sparse_; ++k) eliminate(k);
        dense_.factor();
    }

    // Replaces a vector, indexed by equations, with the solution, indexed by unknowns.
    [[gnu::noinline]] void solve(Number* vector) const {
        Number* const x = ordered_.data();
        const Number* const lu = lu_.data();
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
        Number* const lu = lu_.data();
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
    Buffer<int32_t> sources_;
    Buffer<Number> lu_, ordered_;
    Buffer<Lanes> row_weight_;
    Swaps swaps_;
    DenseFactors<Real> dense_;
};
