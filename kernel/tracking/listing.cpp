#include "listing.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
#include <span>

namespace zerolocus {
namespace {

// The roots in the user's units, with each part that its radius covers set to zero.
struct Table {
    Table(const Array<const double, 2>& high, const Array<const double, 2>& radius,
          const Array<const bool, 1>& real, const std::vector<int>& shifts)
        : listed(shifts.size()), reach(radius.shape(0), 1e-300), order(reach.size()) {
        const size_t count = order.size(), n = radius.shape(1);
        const auto* const centres = as_complex(high, count, n);
        require_shape(real, count);
        if (listed > n) throw std::invalid_argument("there are more shifts than coordinates");
        parts.resize(count * 2 * listed);
        for (size_t i = 0; i < listed; ++i) {
            const double scale = std::ldexp(1.0, shifts[i]);
            for (size_t k = 0; k < count; ++k) {
                const auto z = centres[k * n + i] * scale;
                const double r = radius(k, i) * scale;
                parts[2 * k * listed + i] = std::fabs(z.real()) <= r ? 0 : z.real();
                parts[(2 * k + 1) * listed + i] = std::fabs(z.imag()) <= r ? 0 : z.imag();
                // The low halves, the shortest decimals, and the parts set to zero.
                reach[k] = std::max(reach[k], 2.3e-16 * std::abs(z) + 3 * r);
            }
        }
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) {
            if (real(a) != real(b)) return real(a);
            return std::ranges::lexicographical_compare(row(a), row(b));
        });
    }

    // The real parts, then the imaginary ones.
    std::span<const double> row(size_t k) const {
        return {parts.data() + 2 * k * listed, 2 * listed};
    }

    size_t listed;
    std::vector<double> parts, reach;
    std::vector<size_t> order;  // that of `in_order` in model/solution.py
};

template <class... Format>
nb::str decimal(double value, Format... format) {
    char text[32];
    return nb::str(text, std::to_chars(text, text + sizeof text, value, format...).ptr - text);
}

// Tuples of text cannot be part of a cycle, and the collector would visit each several times.
nb::object untracked(nb::object tuple) {
    PyObject_GC_UnTrack(tuple.ptr());
    return tuple;
}

nb::object decimal_point(std::span<const double> parts) {
    const size_t n = parts.size() / 2;
    nb::object point = nb::steal(PyTuple_New(n));
    if (!point) throw nb::python_error();
    for (size_t i = 0; i < n; ++i) {
        nb::object pair = untracked(nb::make_tuple(decimal(parts[i]), decimal(parts[n + i])));
        PyTuple_SET_ITEM(point.ptr(), i, pair.release().ptr());
    }
    return untracked(std::move(point));
}

}  // namespace

std::vector<bool> fit_doubles(Array<const double, 2> high, Array<const double, 2> radius,
                              Array<const bool, 1> real, bool trusts_zeros) {
    const size_t count = radius.shape(0), n = radius.shape(1);
    const auto* const centres = as_complex(high, count, n);
    require_shape(real, count);
    std::vector<bool> fits(count);
    for (size_t k = 0; k < count; ++k) {
        bool resolved = true, knows_reality = real(k);
        for (size_t i = k * n; i < (k + 1) * n; ++i) {
            const double r = radius.data()[i], size = std::abs(centres[i]);
            resolved &= (r < 0x1p-56 * size && size > 1e-140 && size < 1e140) ||
                        (trusts_zeros && size <= r && r < 1e-24);
            knows_reality |= std::fabs(centres[i].imag()) > 2 * r;
        }
        fits[k] = resolved && knows_reality;
    }
    return fits;
}

void ordered_points(Array<const double, 2> high, Array<const double, 2> radius,
                    Array<const bool, 1> real, const std::vector<int>& shifts,
                    Array<double, 2> points) {
    const Table table(high, radius, real, shifts);
    auto* point = as_complex(points, table.order.size(), shifts.size());
    for (size_t k : table.order) {
        const auto parts = table.row(k);
        for (size_t i = 0; i < table.listed; ++i) *point++ = {parts[i], parts[table.listed + i]};
    }
}

nb::list decimal_rows(Array<const double, 2> high, Array<const double, 2> radius,
                      Array<const bool, 1> real, const std::vector<int>& shifts) {
    const Table table(high, radius, real, shifts);
    nb::list rows;
    for (size_t k : table.order) {
        // The factor covers the radius's own rounding.
        const nb::str bound = decimal(1.1 * table.reach[k], std::chars_format::scientific, 1);
        rows.append(untracked(nb::make_tuple(decimal_point(table.row(k)), bound, real(k))));
    }
    return rows;
}

}  // namespace zerolocus
