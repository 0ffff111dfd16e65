// zerolocus._digits: real arithmetic with thousands of digits. See _digits.pyi.
#include <nanobind/nanobind.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "expansion.hpp"
#include "fractions.hpp"

namespace nb = nanobind;
using namespace zerolocus::digits;

namespace {

using Multiples = std::vector<std::pair<Size, std::vector<double>>>;
using Products = std::vector<std::tuple<double, Size, Size>>;

void create_circuit(Circuit* circuit, const std::vector<std::pair<Multiples, Products>>& terms,
                    const std::vector<Size>& outputs) {
    std::vector<Gate> gates;
    for (const auto& [multiples, products] : terms) {
        Gate& gate = gates.emplace_back();
        for (const auto& [node, digits] : multiples) gate.multiples.push_back({node, digits});
        for (const auto& [weight, a, b] : products) gate.products.push_back({weight, a, b});
    }
    new (circuit) Circuit(std::move(gates), outputs);
}

void create_expansion(Expansion* expansion, const Circuit& circuit,
                      const std::vector<std::vector<double>>& points) {
    if (points.empty() || points.size() > LANES) throw std::invalid_argument("wrong point count");
    Quads lanes(circuit.unknowns());
    for (Size lane = 0; lane < LANES; ++lane) {
        const auto& point = points[std::min(lane, points.size() - 1)];
        for (Size k = 0; k < lanes.size(); ++k) lanes[k].v[lane] = point.at(k);
    }
    new (expansion) Expansion(circuit, lanes);
}

#ifdef __x86_64__
[[gnu::target("avx2"), gnu::flatten]] void extend_avx2(Expansion& expansion, Size length) {
    expansion.extend(length);
}
#endif

void extend(Expansion& expansion, Size length) {
    nb::gil_scoped_release release;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) return extend_avx2(expansion, length);
#endif
    expansion.extend(length);
}

nb::bytes python_bytes(const Bytes& bytes) { return nb::bytes(bytes.data(), bytes.size()); }

nb::bytes mantissa(const Expansion& expansion, const std::vector<double>& weights, Size lane) {
    if (weights.size() > expansion.unknowns() || !expansion.is_sound(lane)) {
        throw std::invalid_argument("there is no such value");
    }
    return python_bytes(expansion.mantissa(weights, lane));
}

nb::tuple add_fractions(const std::vector<std::vector<nb::bytes>>& tables, Size polynomials,
                        Size bits, const std::function<void()>& check) {
    Size degree = 0;
    std::vector<Fractions> terms;
    for (const auto& table : tables) {
        if (!polynomials || table.size() <= polynomials || (table.size() - 1) % polynomials) {
            throw std::invalid_argument("a term has the wrong number of coefficients");
        }
        degree += terms.emplace_back().degree = (table.size() - 1) / polynomials;
    }
    if (terms.empty()) throw std::invalid_argument("there are no terms");
    const Adder adder(degree, polynomials, bits);
    for (Size k = 0; k < terms.size(); ++k) {
        for (const nb::bytes& number : tables[k]) {
            const std::span bytes(static_cast<const std::uint8_t*>(number.data()), number.size());
            terms[k].coefficients.push_back(to_digits(bytes, adder.width()));
        }
    }
    const Fractions sum = [&] {
        nb::gil_scoped_release release;
        return adder.sum(terms, check);
    }();
    nb::list table;
    for (const Number& x : sum.coefficients) table.append(python_bytes(to_bytes(x, adder.width())));
    return nb::make_tuple(table, sum.shift);
}

}  // namespace

NB_MODULE(_digits, module) {
    // A traceback may hold expansions until the interpreter ends.
    nb::set_leak_warnings(false);
    module.attr("LANES") = LANES;
    module.attr("DIGIT_BITS") = DIGIT_BITS;
    module.attr("COEFFICIENT_DIGITS") = HEAD;
    nb::class_<Circuit>(module, "Circuit").def("__init__", create_circuit);
    nb::class_<Expansion>(module, "Expansion")
        .def("__init__", create_expansion, nb::keep_alive<1, 2>())
        .def_prop_ro("length", &Expansion::length)
        .def("extend", extend)
        .def("is_sound", &Expansion::is_sound)
        .def("mantissa", mantissa);
    module.def("add_fractions", add_fractions);
}
