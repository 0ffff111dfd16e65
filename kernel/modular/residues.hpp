// Integers modulo a prime below 2^49, as signed doubles, eight at a time.
//
// A fused multiply-add gives the rounding error of a product, so every operation is exact: see
// van der Hoeven, Lecerf and Quintin, "Modular SIMD arithmetic in Mathemagix".
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

namespace zerolocus::modular {

using Size = std::size_t;
inline constexpr Size LANES = 8;

struct Lanes {
    double lane[LANES];

    double& operator[](Size k) { return lane[k]; }
    double operator[](Size k) const { return lane[k]; }
};

// Zeros that start on a cache line, so that no vector straddles two.
class Scratch {
  public:
    explicit Scratch(Size count) : storage_(count) {}

    Lanes* data() { return storage_.data(); }
    Lanes& operator[](Size k) { return data()[k]; }

  private:
    template <class T>
    struct Aligned {
        using value_type = T;
        static constexpr std::align_val_t LINE{64};

        T* allocate(Size count) { return static_cast<T*>(::operator new(count * sizeof(T), LINE)); }
        void deallocate(T* start, Size) { ::operator delete(start, LINE); }
        bool operator==(const Aligned&) const = default;
    };

    std::vector<Lanes, Aligned<Lanes>> storage_;
};

// A loop that the compiler turns into vector instructions. The lanes must be independent.
template <class Step>
inline void each_lane(Step step) {
#pragma GCC ivdep
#pragma GCC unroll 1
    for (Size k = 0; k < LANES; ++k) step(k);
}

// A square of lanes, of which `known` rows are read, the others being zero, and `wanted` written.
inline void transpose(const Lanes* __restrict from, Size known, Lanes* __restrict to, Size wanted) {
    if (known == LANES && wanted == LANES) {
        for (Size j = 0; j < LANES; ++j) {
            for (Size k = 0; k < LANES; ++k) to[j][k] = from[k][j];
        }
        return;
    }
    for (Size j = 0; j < wanted; ++j) {
        for (Size k = 0; k < LANES; ++k) to[j][k] = k < known ? from[k][j] : 0;
    }
}

struct Modulus {
    double p;
    double reciprocal;

    explicit Modulus(double prime) : p(prime), reciprocal(1 / prime) {}

    // A representative of absolute value at most about p / 2.
    double reduce(double a) const { return std::fma(-quotient(a), p, a); }

    // A representative of absolute value at most p, provided that |a b| <= 4 p^2.
    double multiply(double a, double b) const {
        const double high = a * b;
        return std::fma(-quotient(high), p, high) + std::fma(a, b, -high);
    }

    // a b + c to within 1.1 p, for reduced a and b and such a c. The ratio is b * reciprocal.
    double multiply_add(double a, double b, double ratio, double c) const {
        const double multiple = std::fma(a, ratio, std::fma(c, reciprocal, SHIFT)) - SHIFT;
        const double high = a * b;
        return std::fma(-multiple, p, high) + (std::fma(a, b, -high) + c);
    }

    double power(double base, std::uint64_t exponent) const {
        double result = 1;
        for (base = reduce(base); exponent; exponent /= 2, base = multiply(base, base)) {
            if (exponent % 2) result = multiply(result, base);
        }
        return reduce(result);
    }

    double inverse(double a) const { return power(a, static_cast<std::uint64_t>(p) - 2); }

  private:
    static constexpr double SHIFT = 0x1.8p52;  // Adding it rounds to an integer.

    double quotient(double a) const { return std::fma(a, reciprocal, SHIFT) - SHIFT; }
};

inline Size blocks_of_lanes(Size count) { return (count + LANES - 1) / LANES; }

}  // namespace zerolocus::modular
