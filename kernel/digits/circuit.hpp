// A square real system as a circuit of sums and products, at four points at once.
#pragma once

#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <utility>
#include <vector>

namespace zerolocus::digits {

using Size = std::size_t;
inline constexpr Size LANES = 4;
inline constexpr int DIGIT_BITS = 22;
inline constexpr double BASE = 1 << DIGIT_BITS;
// The most digits in a coefficient.
inline constexpr Size HEAD = 11;

struct alignas(32) Quad {
    using Vector = double __attribute__((vector_size(8 * LANES)));
    Vector v{};
};

using Quads = std::vector<Quad>;

struct Multiple {
    Size node;
    std::vector<double> digits;  // Of the coefficient, the units first.
    double value = 0;
};

struct Product {
    double weight;
    Size left, right;
};

// The terms add up to zero. The last multiple is that of the node which the gate defines.
struct Gate {
    std::vector<Multiple> multiples;
    std::vector<Product> products;
};

// Node 0 is the number 1. Then come the unknowns, and then one node for each gate.
class Circuit {
  public:
    std::vector<Gate> gates;
    std::vector<Size> outputs;
    std::vector<bool> is_kept;  // The unknowns and the factors, whose digits are read again.

    Circuit(std::vector<Gate> all, std::vector<Size> zeros)
        : gates(std::move(all)), outputs(std::move(zeros)), is_kept(nodes()) {
        for (Size k = 0; k < unknowns(); ++k) {
            require(outputs[k] < nodes());
            is_kept[1 + k] = true;
        }
        for (Size g = 0; g < gates.size(); ++g) prepare(gates[g], node_of(g));
    }

    Size unknowns() const { return outputs.size(); }
    Size nodes() const { return node_of(gates.size()); }
    Size node_of(Size gate) const { return 1 + unknowns() + gate; }

    // Fills in the gates' nodes.
    void evaluate(Quads& values) const {
        for (Size g = 0; g < gates.size(); ++g) {
            Quad::Vector sum{};
            for (const auto& [w, a, b] : gates[g].products) sum += w * values[a].v * values[b].v;
            values[node_of(g)].v = solved(gates[g], sum, values);
        }
    }

    // The changes of the gates' nodes that follow from the unknowns' and cancel the defects.
    void propagate(const Quads& values, const Quads& defects, Quads& changes) const {
        for (Size g = 0; g < gates.size(); ++g) {
            Quad::Vector sum = defects[g].v;
            for (const auto& [w, a, b] : gates[g].products) {
                sum += w * (values[a].v * changes[b].v + values[b].v * changes[a].v);
            }
            changes[node_of(g)].v = solved(gates[g], sum, changes);
        }
    }

    // The inverse of the Jacobian matrix, row by row; not finite where there is none.
    Quads inverse_jacobian(const Quads& values) const {
        const Size n = unknowns();
        Quads jacobian(n * n), none(gates.size());
        for (Size j = 0; j < n; ++j) {
            Quads changes(nodes());
            changes[1 + j].v += 1;
            propagate(values, none, changes);
            for (Size i = 0; i < n; ++i) jacobian[i * n + j] = changes[outputs[i]];
        }
        for (Size lane = 0; lane < LANES; ++lane) invert(jacobian, lane);
        return jacobian;
    }

  private:
    static void require(bool condition) {
        if (!condition) throw std::invalid_argument("these gates are not a circuit");
    }

    void prepare(Gate& gate, Size own) {
        require(!gate.multiples.empty() && gate.multiples.back().node == own);
        const Size length = gate.multiples.back().digits.size();
        for (Multiple& term : gate.multiples) {
            require(term.node <= own && term.digits.size() == length && length <= HEAD);
            for (Size j = term.digits.size(); j--;) term.value = term.value / BASE + term.digits[j];
        }
        for (const Product& term : gate.products) {
            require(term.left < own && term.right < own);
            is_kept[term.left] = is_kept[term.right] = true;
        }
    }

    static Quad::Vector solved(const Gate& gate, Quad::Vector sum, const Quads& values) {
        const Multiple* own = &gate.multiples.back();
        for (const Multiple* term = gate.multiples.data(); term < own; ++term) {
            sum += term->value * values[term->node].v;
        }
        return sum * (-1 / own->value);
    }

    // Gauss-Jordan elimination with partial pivoting.
    void invert(Quads& matrix, Size lane) const {
        const Size n = unknowns();
        std::vector<std::vector<double>> rows(n, std::vector<double>(2 * n));
        for (Size i = 0; i < n; ++i) {
            for (Size j = 0; j < n; ++j) rows[i][j] = matrix[i * n + j].v[lane];
            rows[i][n + i] = 1;
        }
        for (Size j = 0; j < n; ++j) {
            for (Size i = j + 1; i < n; ++i) {
                if (std::abs(rows[i][j]) > std::abs(rows[j][j])) std::swap(rows[i], rows[j]);
            }
            const double scale = 1 / rows[j][j];
            for (double& entry : rows[j]) entry *= scale;
            for (Size i = 0; i < n; ++i) {
                const double weight = rows[i][j];
                if (i == j || weight == 0) continue;
                for (Size k = j; k < 2 * n; ++k) rows[i][k] -= weight * rows[j][k];
            }
        }
        for (Size k = 0; k < n * n; ++k) matrix[k].v[lane] = rows[k / n][n + k % n];
    }
};

}  // namespace zerolocus::digits
