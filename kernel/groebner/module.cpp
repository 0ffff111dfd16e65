// zerolocus._groebner: Groebner bases modulo a prime, and their quotient rings. See _groebner.pyi.
#include <nanobind/nanobind.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "krylov.hpp"

namespace nb = nanobind;
using namespace zerolocus::groebner;

namespace {

using Terms = std::vector<std::pair<Exponents, double>>;
using Table = std::vector<std::vector<std::int64_t>>;

void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

Table integers(const std::vector<Dense>& rows, double p) {
    Table table;
    for (const Dense& row : rows) {
        auto& entries = table.emplace_back();
        for (double x : row) entries.push_back(static_cast<std::int64_t>(x < 0 ? x + p : x));
    }
    return table;
}

struct Basis {
    std::mt19937_64 rng;
    Ideal ideal;
    std::vector<Monomial> staircase;

    Basis(double p, Size variables, const std::vector<Terms>& generators, std::uint64_t seed)
        : rng(seed), ideal(p, variables, rng) {
        for (const Terms& terms : generators) ideal.add_generator(polynomial(terms));
    }

    Polynomial polynomial(const Terms& terms) {
        Polynomial result;
        for (const auto& [exponents, coefficient] : terms) {
            require(exponents.size() == ideal.monomials.variables,
                    "one exponent for each variable");
            result.monomials.push_back(ideal.monomials.of(exponents.data()));
            result.coefficients.push_back(ideal.modulus.reduce(coefficient));
        }
        return result;
    }

    std::optional<Size> complete(Size most, const Meter& meter) {
        while (!ideal.pairs.empty()) advance(ideal, rng, meter);
        if (!ideal.is_finite()) return std::nullopt;
        staircase = ideal.staircase(most);
        return staircase.size();
    }
};

struct Multiplication {
    Modulus modulus;
    Size degree;
    std::vector<Element> elements;

    Multiplication(Basis& basis, const Terms& factor, const Meter& meter)
        : modulus(basis.ideal.modulus), degree(basis.staircase.size()) {
        require(degree, "the basis has no staircase");
        const Polynomial polynomial = basis.polynomial(factor);
        elements = multiplication(basis.ideal, basis.staircase, polynomial, meter);
    }

    Table sequences(Size count, std::uint64_t seed, const Meter& meter) const {
        std::mt19937_64 rng(seed);
        return integers(krylov(elements, degree, count, modulus, rng, meter), modulus.p);
    }

    Table matrix() const {
        std::vector<Dense> rows;
        for (Size k = 0; k < degree; ++k) rows.push_back(elements[k].coordinates(degree));
        return integers(rows, modulus.p);
    }
};

}  // namespace

NB_MODULE(_groebner, module) {
    // A traceback may hold bases until the interpreter ends.
    nb::set_leak_warnings(false);
    const auto unlocked = nb::call_guard<nb::gil_scoped_release>();
    nb::class_<Basis>(module, "Basis")
        .def(nb::init<double, Size, const std::vector<Terms>&, std::uint64_t>())
        .def("complete", &Basis::complete, unlocked);
    nb::class_<Multiplication>(module, "Multiplication")
        .def(nb::init<Basis&, const Terms&, const Meter&>(), unlocked)
        .def("sequences", &Multiplication::sequences, unlocked)
        .def("matrix", &Multiplication::matrix);
}
