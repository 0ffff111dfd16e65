#include "listing.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
#include <span>
#include <string>

namespace zerolocus {
namespace {

// The roots in the user's units, with each part that its radius covers set to zero.
class Table {
  public:
    Table(const Array<const double, 2>& high, const Array<const double, 2>& radius,
          const std::vector<int>& shifts)
        : n_(radius.shape(1)),
          centres_(as_complex(high, radius.shape(0), n_)),
          radii_(radius.data()) {
        if (shifts.size() > n_)
            throw std::invalid_argument("there are more shifts than coordinates");
        for (int shift : shifts) scales_.push_back(std::ldexp(1.0, shift));
    }

    std::complex<double> coordinate(size_t k, size_t i) const {
        const auto z = centres_[k * n_ + i] * scales_[i];
        const double r = radii_[k * n_ + i] * scales_[i];
        return {std::fabs(z.real()) <= r ? 0 : z.real(), std::fabs(z.imag()) <= r ? 0 : z.imag()};
    }

    // Covers the low halves, the shortest decimals, and the parts set to zero. The last factor
    // covers its own rounding to two digits.
    double reach(size_t k) const {
        double largest = 1e-300;
        for (size_t i = 0; i < scales_.size(); ++i) {
            const auto z = centres_[k * n_ + i] * scales_[i];
            largest =
                std::max(largest, 2.3e-16 * std::abs(z) + 3 * (radii_[k * n_ + i] * scales_[i]));
        }
        return 1.1 * largest;
    }

    // By the real parts, then by the imaginary ones.
    bool precedes(size_t a, size_t b) const {
        for (bool imaginary : {false, true}) {
            for (size_t i = 0; i < scales_.size(); ++i) {
                const auto x = coordinate(a, i), y = coordinate(b, i);
                const double first = imaginary ? x.imag() : x.real(),
                             second = imaginary ? y.imag() : y.real();
                if (first < second || second < first) return first < second;
                if (std::isnan(first) != std::isnan(second)) return std::isnan(second);
            }
        }
        return false;
    }

  private:
    const size_t n_;
    const std::complex<double>* const centres_;
    const double* const radii_;
    std::vector<double> scales_;
};

template <class... Format>
nb::str decimal(double value, Format... format) {
    char text[32];
    return nb::str(text, std::to_chars(text, text + sizeof text, value, format...).ptr - text);
}

nb::str short_decimal(double value) { return decimal(value, std::chars_format::scientific, 1); }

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
        nb::object pair =
            untracked(nb::make_tuple(decimal(parts[2 * i]), decimal(parts[2 * i + 1])));
        PyTuple_SET_ITEM(point.ptr(), i, pair.release().ptr());
    }
    return untracked(std::move(point));
}

}  // namespace

std::vector<bool> fit_doubles(Array<const double, 2> high, Array<const double, 2> radius,
                              Array<const bool, 1> real) {
    const size_t count = radius.shape(0), n = radius.shape(1);
    const auto* const centres = as_complex(high, count, n);
    require_shape(real, count);
    std::vector<bool> fits(count);
    for (size_t k = 0; k < count; ++k) {
        bool resolved = true, knows_reality = real(k);
        for (size_t i = k * n; i < (k + 1) * n; ++i) {
            const double r = radius.data()[i], size = std::abs(centres[i]);
            resolved &=
                (r < 0x1p-56 * size && size > 1e-140 && size < 1e140) || (size <= r && r < 1e-24);
            knows_reality |= std::fabs(centres[i].imag()) > 2 * r;
        }
        fits[k] = resolved && knows_reality;
    }
    return fits;
}

void order_roots(Array<const double, 2> high, Array<const double, 2> radius,
                 Array<const bool, 1> real, const std::vector<int>& shifts,
                 Array<int64_t, 1> order) {
    const Table table(high, radius, shifts);
    const size_t count = radius.shape(0);
    require_shape(real, count), require_shape(order, count);
    std::iota(order.data(), order.data() + count, 0);
    std::stable_sort(order.data(), order.data() + count, [&](int64_t a, int64_t b) {
        return real(a) != real(b) ? real(a) : table.precedes(a, b);
    });
}

void round_roots(Array<const double, 2> high, Array<const double, 2> radius,
                 const std::vector<int>& shifts, Array<const int64_t, 1> rows,
                 Array<double, 2> points, Array<double, 1> radii) {
    const Table table(high, radius, shifts);
    auto* point = as_complex(points, rows.shape(0), shifts.size());
    require_shape(radii, rows.shape(0));
    for (size_t k = 0; k < rows.shape(0); ++k) {
        const auto row = static_cast<size_t>(rows(k));
        if (row >= radius.shape(0)) throw std::out_of_range("no such row");
        for (size_t i = 0; i < shifts.size(); ++i) *point++ = table.coordinate(row, i);
        radii(k) = table.reach(row);
    }
}

nb::list decimal_rows(Array<const double, 2> points, Array<const double, 1> radii) {
    const size_t parts = points.shape(1);
    require_shape(radii, points.shape(0));
    nb::list rows;
    for (size_t k = 0; k < points.shape(0); ++k) {
        rows.append(untracked(nb::make_tuple(decimal_point({points.data() + k * parts, parts}),
                                             short_decimal(radii(k)))));
    }
    return rows;
}

nb::list json_rows(Array<const double, 2> points, Array<const double, 1> radii) {
    const size_t parts = points.shape(1);
    require_shape(radii, points.shape(0));
    nb::list rows;
    std::string row;
    char text[32];
    for (size_t k = 0; k < points.shape(0); ++k) {
        row = "[[\"";
        for (size_t i = 0; i < parts; ++i) {
            row.append(text, std::to_chars(text, text + sizeof text, points(k, i)).ptr);
            row += i % 2 == 0 ? "\", \"" : i + 1 < parts ? "\"], [\"" : "\"]]";
        }
        rows.append(
            untracked(nb::make_tuple(nb::str(row.data(), row.size()), short_decimal(radii(k)))));
    }
    return rows;
}

}  // namespace zerolocus
