// zerolocus._modular: arithmetic on power series over F_p[T] / q. See _modular.pyi.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "series.hpp"

namespace nb = nanobind;
using namespace zerolocus::modular;

namespace {

using Array = nb::ndarray<double, nb::c_contig, nb::device::cpu>;

double* entries(const Array& array, Size size) {
    if (array.size() != size) throw std::invalid_argument("an array has the wrong size");
    return array.data();
}

Lanes* lanes(const Array& array, Size size) {
    return reinterpret_cast<Lanes*>(entries(array, size));
}

void create(SeriesRing* ring, double p, const std::vector<double>& primes,
            const std::vector<double>& q, const std::vector<double>& reciprocal, Size precision,
            Size threads) {
    if (primes.empty() || q.size() != reciprocal.size() + 2 || !precision) {
        throw std::invalid_argument("these do not describe a ring");
    }
    new (ring) SeriesRing(p, primes, q, reciprocal, precision, threads);
}

void transform(const SeriesRing& ring, const Array& element, const Array& spectrum) {
    nb::gil_scoped_release release;
    ring.transform(entries(element, ring.element_size()), lanes(spectrum, ring.spectrum_size()));
}

void sum_products(const SeriesRing& ring,
                  const std::vector<std::tuple<double, Array, Array>>& products,
                  const Array& workspace, const Array& element) {
    std::vector<Term> terms;
    for (const auto& [weight, left, right] : products) {
        const Size size = ring.spectrum_size();
        terms.push_back({weight, lanes(left, size), lanes(right, size)});
    }
    nb::gil_scoped_release release;
    ring.sum_products(terms, lanes(workspace, ring.workspace_size()),
                      entries(element, ring.element_size()));
}

void combine_arrays(double p, const std::vector<double>& weights, const std::vector<Array>& arrays,
                    const Array& result) {
    if (weights.size() != arrays.size()) throw std::invalid_argument("one weight for each array");
    std::vector<const double*> rows;
    for (const Array& array : arrays) rows.push_back(entries(array, result.size()));
    nb::gil_scoped_release release;
    combine(Modulus(p), weights, rows, result.size(), result.data());
}

void combine_rows(double p, const std::vector<double>& weights, const Array& table,
                  const Array& result) {
    const double* first = entries(table, weights.size() * result.size());
    std::vector<const double*> rows;
    for (Size j = 0; j < weights.size(); ++j) rows.push_back(first + j * result.size());
    nb::gil_scoped_release release;
    combine(Modulus(p), weights, rows, result.size(), result.data());
}

}  // namespace

NB_MODULE(_modular, module) {
    // A traceback may hold rings until the interpreter ends.
    nb::set_leak_warnings(false);
    nb::class_<SeriesRing>(module, "SeriesRing")
        .def("__init__", create)
        .def_prop_ro("spectrum_size", &SeriesRing::spectrum_size)
        .def_prop_ro("workspace_size", &SeriesRing::workspace_size)
        .def("transform", transform)
        .def("sum_products", sum_products);
    module.def("combine", combine_arrays);
    module.def("combine_rows", combine_rows);
}
