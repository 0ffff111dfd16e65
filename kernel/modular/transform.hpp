// The truncated Fourier transform of van der Hoeven, on eight sequences at once.
//
// Block j of a level holds a polynomial modulo x^(2h) - w_j^2, and splits into its remainders by
// x^h - w_j and x^h + w_j, which are blocks 2j and 2j + 1 of the next level. Only the blocks that
// lead to the first `count` values are computed, so the cost has no jumps at powers of two.
#pragma once

#include <algorithm>
#include <bit>
#include <stdexcept>
#include <vector>

#include "residues.hpp"

namespace zerolocus::modular {

class Transform {
  public:
    Modulus modulus;

    // For up to `count` values. The prime must be 1 modulo a power of two of at least `count`.
    Transform(double prime, Size count) : modulus(prime), half_(modulus.inverse(2)) {
        const auto order = static_cast<std::uint64_t>(prime) - 1;
        const Size size = std::bit_ceil(count);
        if (order % size) throw std::invalid_argument("the prime has too few roots of unity");
        double generator = 2;
        while (modulus.power(generator, order / 2) == 1) ++generator;
        roots_ = inverse_roots_ = {1};
        for (Size known = 1; known < size / 2; known *= 2) {
            const double root = modulus.power(generator, order / (4 * known));
            const double inverse = modulus.inverse(root);
            for (Size j = 0; j < known; ++j) {
                roots_.push_back(modulus.reduce(modulus.multiply(roots_[j], root)));
                inverse_roots_.push_back(
                    modulus.reduce(modulus.multiply(inverse_roots_[j], inverse)));
            }
        }
    }

    // From `length` coefficients to `count` values. There must be room for bit_ceil(count).
    void forward(Lanes* x, Size length, Size count) const {
        const Modulus m = modulus;
        const Size block = std::bit_ceil(length);
        std::fill(x + length, x + block, Lanes{});
        for (Size start = block; start < count; start += block) {
            std::copy_n(x, block, x + start);
        }
        for (Size h = block / 2; h; h /= 2) {
            for (Size j = 0; 2 * h * j < count; ++j) {
                const double w = roots_[j];
                for (Lanes *low = x + 2 * h * j, *end = low + h; low < end; ++low) {
                    butterfly(*low, low[h], [=](double& a, double& b) {
                        const double u = m.reduce(a), v = m.multiply(b, w);
                        a = u + v, b = u - v;
                    });
                }
            }
        }
    }

    // From `count` values to as many coefficients.
    void inverse(Lanes* x, Size count) const {
        const Modulus m = modulus;
        const double half = half_;
        struct Block {
            Lanes* x;
            Size h, index, count;
        } path[64];
        Size depth = 0, size = std::bit_ceil(count), index = 0;
        std::fill(x + count, x + size, Lanes{});
        // On the way down, a block has `count` values and then the rest of its coefficients.
        for (; count && count < size; size /= 2) {
            const Size h = size / 2;
            const double w = roots_[index];
            path[depth++] = {x, h, index, count};
            if (count >= h) {
                inverse_whole(x, h, 2 * index);
                for (Size i = count - h; i < h; ++i) {
                    butterfly(x[i], x[h + i], [=](double& a, double& b) {
                        const double v = m.multiply(b, w);
                        a = m.reduce(a - v), b = m.reduce(a - v);
                    });
                }
                x += h, count -= h, index = 2 * index + 1;
            } else {
                for (Size i = count; i < h; ++i) add_multiple(x[i], x[h + i], w);
                index = 2 * index;
            }
        }
        if (count) inverse_whole(x, size, index);
        while (depth) {
            const Block block = path[--depth];
            const double scale = m.reduce(m.multiply(inverse_roots_[block.index], half));
            for (Size i = 0; i < block.count % block.h; ++i) {
                Lanes &low = block.x[i], &high = block.x[block.h + i];
                if (block.count < block.h) {
                    add_multiple(low, high, -roots_[block.index]);
                    continue;
                }
                butterfly(low, high, [=](double& a, double& b) {
                    const double sum = a + b;
                    b = m.multiply(a - b, scale), a = m.multiply(sum, half);
                });
            }
        }
    }

  private:
    double half_;
    std::vector<double> roots_, inverse_roots_;

    template <class Step>
    static void butterfly(Lanes& __restrict low, Lanes& __restrict high, Step step) {
        each_lane([&](Size k) { step(low[k], high[k]); });
    }

    void add_multiple(Lanes& low, Lanes& high, double w) const {
        const Modulus m = modulus;
        butterfly(low, high, [=](double& a, double& b) { a = m.reduce(a + m.multiply(b, w)); });
    }

    void inverse_whole(Lanes* x, Size size, Size index) const {
        const Modulus m = modulus;
        for (Size h = 1; h < size; h *= 2) {
            const Size blocks = size / (2 * h);
            for (Size j = 0; j < blocks; ++j) {
                const double w = inverse_roots_[index * blocks + j];
                for (Lanes *low = x + 2 * h * j, *end = low + h; low < end; ++low) {
                    butterfly(*low, low[h], [=](double& a, double& b) {
                        const double sum = a + b;
                        b = m.multiply(a - b, w), a = m.reduce(sum);
                    });
                }
            }
        }
        const double scale = m.reduce(-(m.p - 1) / static_cast<double>(size));
        for (Size i = 0; i < size; ++i) {
            each_lane([&](Size k) { x[i][k] = m.multiply(x[i][k], scale); });
        }
    }
};

}  // namespace zerolocus::modular
