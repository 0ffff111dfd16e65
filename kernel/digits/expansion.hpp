// Simple zeros of a circuit, one digit after another.
//
// Every node is a sum of digit[k] / BASE^k with signed digits. What each gate lacks of zero is kept
// exactly, as the columns of a long multiplication, and a Newton step in double precision turns the
// leading columns into the next digits. So all the steps together cost one truncated product for
// each product in the circuit, and no linear algebra is done with long numbers.
#pragma once

#include <array>

#include "circuit.hpp"
#include "integers.hpp"

namespace zerolocus::digits {

class Expansion {
  public:
    // `point` has the unknowns to double precision. The circuit must outlive the expansion.
    Expansion(const Circuit& circuit, const Quads& point)
        : circuit_(circuit),
          values_(circuit.nodes()),
          fresh_(circuit.nodes()),
          defects_(circuit.gates.size()),
          heads_(circuit.nodes()),
          tails_(circuit.nodes()),
          columns_(circuit.gates.size()) {
        values_[0].v += 1;
        for (Size k = 0; k < circuit.unknowns(); ++k) values_[1 + k] = point[k];
        circuit.evaluate(values_);
        inverse_ = circuit.inverse_jacobian(values_);
        start();
    }

    Size unknowns() const { return circuit_.unknowns(); }
    Size length() const { return length_; }

    // False once a number has grown too large to be exact, as at an ill-conditioned zero.
    bool is_sound(Size lane) const { return lane < LANES && is_sound_[lane]; }

    void extend(Size length) {
        if (length <= length_) return;
        for (Size node = 0; node < tails_.size(); ++node) {
            if (!circuit_.is_kept[node]) continue;
            tails_[node].reserve(length + BLOCK);
            tails_[node].resize(length + BLOCK);
        }
        for (; length_ < length; ++length_) {
            carry(length_ - 1);
            if (length_ % BLOCK == 0) add_tail_products(length_ + LOOKAHEAD);
            correct(length_);
        }
    }

    // A linear form in the unknowns, times BASE^(length - 1). The weights add up to under 2^24.
    Bytes mantissa(const std::vector<double>& weights, Size lane) const {
        std::vector<double> digits(length_);
        for (Size j = 0; j < weights.size(); ++j) {
            for (Size k = 0; k < length_ && weights[j]; ++k) {
                const Quad& digit = k < HEAD ? heads_[1 + j][k] : tails_[1 + j][k];
                digits[length_ - 1 - k] += weights[j] * digit.v[lane];
            }
        }
        return to_bytes(digits, DIGIT_BITS);
    }

  private:
    using Vector = Quad::Vector;
    // A step reads this many columns past its own.
    static constexpr Size LOOKAHEAD = 3;
    // Products of two digits past the head are added to this many columns at a time.
    static constexpr Size BLOCK = HEAD - LOOKAHEAD;
    static constexpr Size WINDOW = 32;
    static constexpr Size START = 3;

    const Circuit& circuit_;
    Quads values_, inverse_, fresh_, defects_;
    std::vector<std::array<Quad, HEAD>> heads_;
    std::vector<Quads> tails_;  // Zero within the head.
    std::vector<std::array<Quad, WINDOW>> columns_;
    alignas(Quad) decltype(Vector{} < 0) is_sound_ = Vector{} == 0;
    Size length_ = START;

    static Vector rounded(Vector x) { return (x + 0x1.8p52) - 0x1.8p52; }

    void expect_below(Vector x, double limit) { is_sound_ &= (x < limit) & (x > -limit); }

    // The first digits are read off the doubles, and a step corrects the last of them.
    void start() {
        Quads rest = values_;
        for (Size output : circuit_.outputs) rest[output] = {};
        for (Size k = 0; k < START; ++k) {
            if (k) carry(k - 1);
            for (Size node = 0; node < rest.size(); ++node) {
                fresh_[node].v = rounded(rest[node].v);
                rest[node].v = (rest[node].v - fresh_[node].v) * BASE;
            }
            add_fresh_digits(k);
        }
        correct(START - 1);
    }

    void carry(Size k) {
        for (auto& column : columns_) {
            Vector &done = column[k % WINDOW].v, &next = column[(k + 1) % WINDOW].v;
            expect_below(next, 0x1p52);
            expect_below(done, 0x1p53 / BASE);
            next += done * BASE;
            done = Vector{};
        }
    }

    void correct(Size k) {
        const Size n = circuit_.unknowns();
        for (Size g = 0; g < columns_.size(); ++g) {
            Vector sum{};
            for (Size j = LOOKAHEAD + 1; j--;) {
                sum = sum * (1 / BASE) + columns_[g][(k + j) % WINDOW].v;
            }
            defects_[g].v = sum;
        }
        for (Size node = 0; node <= n; ++node) fresh_[node] = {};
        circuit_.propagate(values_, defects_, fresh_);
        Quads residuals(n);
        for (Size i = 0; i < n; ++i) residuals[i] = fresh_[circuit_.outputs[i]];
        for (Size i = 0; i < n; ++i) {
            for (Size j = 0; j < n; ++j) fresh_[1 + i].v -= inverse_[i * n + j].v * residuals[j].v;
        }
        circuit_.propagate(values_, defects_, fresh_);
        for (Quad& digit : fresh_) digit.v = rounded(digit.v);
        for (Size output : circuit_.outputs) fresh_[output] = {};
        add_fresh_digits(k);
    }

    // Adds `fresh_` to digit k, and to the columns its products with the heads.
    void add_fresh_digits(Size k) {
        for (Size g = 0; g < columns_.size(); ++g) {
            const Gate& gate = circuit_.gates[g];
            auto column = [&](Size j) -> Vector& { return columns_[g][(k + j) % WINDOW].v; };
            for (const auto& [weight, a, b] : gate.products) {
                const Vector da = weight * fresh_[a].v, db = weight * fresh_[b].v;
                const Quad *left = heads_[a].data(), *right = heads_[b].data();
                for (Size j = 0; j < HEAD; ++j) column(j) += da * right[j].v + db * left[j].v;
                if (k < HEAD) column(k) += da * fresh_[b].v;
            }
            for (Size j = 0; j < gate.multiples.back().digits.size(); ++j) {
                Vector sum{};
                for (const Multiple& term : gate.multiples) {
                    sum += term.digits[j] * fresh_[term.node].v;
                }
                column(j) += sum;
            }
        }
        for (Size node = 0; node < fresh_.size(); ++node) {
            expect_below(fresh_[node].v, 4 * BASE);
            if (!circuit_.is_kept[node] && k >= HEAD) continue;
            (k < HEAD ? heads_[node][k] : tails_[node][k]).v += fresh_[node].v;
        }
    }

    void add_tail_products(Size first) {
        for (Size g = 0; g < columns_.size(); ++g) {
            for (const auto& [weight, left, right] : circuit_.gates[g].products) {
                const Quad *a = tails_[left].data(), *b = tails_[right].data();
                Vector sums[BLOCK] = {};
                for (Size i = HEAD; i + HEAD < first + BLOCK; ++i) {
#pragma GCC unroll 8
                    for (Size t = 0; t < BLOCK; ++t) sums[t] += a[i].v * b[first + t - i].v;
                }
                for (Size t = 0; t < BLOCK; ++t) {
                    columns_[g][(first + t) % WINDOW].v += weight * sums[t];
                }
            }
        }
    }
};

}  // namespace zerolocus::digits
