// The characteristic polynomial of an operator, from chains of its powers (Krylov).
//
// A chain v, M v, M^2 v, ... is followed until it depends on itself and the earlier chains. The
// relation that ends it is the characteristic polynomial on that quotient.
#pragma once

#include "matrix.hpp"

namespace zerolocus::groebner {

// Polynomials, constant term first, whose product it is up to a scalar. `apply` maps a vector of
// `size` coordinates to its image, and takes `cost` nanoseconds.
template <class Operator>
std::vector<Dense> characteristic_factors(Size size, const Operator& apply, double cost,
                                          const Modulus m, const Meter& meter) {
    struct Link {
        Size pivot;
        Dense vector;      // From the pivot on, where it is 1.
        Dense polynomial;  // What makes it from the start of its chain, if that is still open.
    };
    constexpr double ENTRY = 0.2;  // Nanoseconds.
    meter(size * (cost + ENTRY * size * size), 8 * size * size);
    auto add = [m](double weight, const Dense& from, double* __restrict to) {
        const double ratio = weight * m.reciprocal, *__restrict row = from.data();
        for (Size j = 0, n = from.size(); j < n; ++j) {
            to[j] = m.multiply_add(row[j], weight, ratio, to[j]);
        }
    };
    std::vector<Link> links;
    std::vector<bool> has_pivot(size);
    std::vector<Dense> factors;
    Dense vector, polynomial;
    auto step = [&] {
        for (const Link& link : links) {
            const double weight = -m.reduce(vector[link.pivot]);
            if (weight == 0) continue;
            add(weight, link.vector, vector.data() + link.pivot);
            add(weight, link.polynomial, polynomial.data());
        }
        for (double& x : vector) x = m.reduce(x);
        const Size pivot = std::ranges::find_if(vector, std::identity{}) - vector.begin();
        const double scale = pivot < size ? m.inverse(vector[pivot]) : 1;
        for (double& x : vector) x = m.reduce(m.multiply(x, scale));
        for (double& x : polynomial) x = m.reduce(m.multiply(x, scale));
        if (pivot == size) {
            factors.push_back(std::exchange(polynomial, {}));
            for (Link& link : links) link.polynomial = Dense();
            return;
        }
        has_pivot[pivot] = true;
        links.push_back({pivot, Dense(vector.begin() + pivot, vector.end()), polynomial});
        vector = apply(vector);
        polynomial.insert(polynomial.begin(), 0);
    };
    for (Size start = 0; start < size; ++start) {
        if (has_pivot[start]) continue;
        vector.assign(size, 0), vector[start] = 1, polynomial = {1};
        while (!polynomial.empty()) {
            if (links.size() % 64 == 63) meter(0, 0);
            run_widest(step);
        }
    }
    return factors;
}

}  // namespace zerolocus::groebner
