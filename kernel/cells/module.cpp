// zerolocus._cells: polytope vertices and mixed cells. _cells.pyi describes the interface.
#include <nanobind/nanobind.h>

#include "cells/hull.hpp"
#include "cells/search.hpp"

namespace zerolocus {
namespace {

void check_signals() {
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

template <class Integer>
nb::list vertices_with(const nb::list& given, const nb::callable& poll) {
    const int dimension = given.size() ? int(nb::len(nb::object(given[0]))) : 0;
    Points<Integer> points;
    for (nb::handle point : given) {
        points.read(point, dimension);
        points.set(dimension, 1);
        points.finish();
    }
    auto sometimes = [&poll, calls = 0u]() mutable {
        check_signals();
        if (++calls % 64 == 0) poll();
    };
    Hull<Integer> hull(points, dimension + 1);
    for (int point = 0; point < points.size(); ++point) hull.classify(point, sometimes);
    nb::list found;
    for (int vertex : hull.vertices()) found.append(vertex);
    return found;
}

nb::list vertices(const nb::list& points, const nb::callable& poll) {
    try {
        return vertices_with<double>(points, poll);
    } catch (const Overflow&) {
        return vertices_with<Long>(points, poll);
    }
}

template <class T>
nb::bytes to_bytes(const std::vector<T>& values) {
    return nb::bytes(values.data(), values.size() * sizeof(T));
}

template <class Integer>
nb::tuple mixed_cells_with(const nb::list& equations, bool keep_cells, std::int64_t allowed,
                           int threads, const nb::callable& poll) {
    const Configuration<Integer> configuration(equations);
    Search<Integer> search(configuration, keep_cells, allowed);
    search.run(threads, [&] {
        check_signals();
        poll(search.spent.load());
    });
    std::vector<Pair> pairs;
    std::vector<double> normals;
    nb::list volumes;
    for (const auto& cell : search.cells) {
        pairs.insert(pairs.end(), cell.pairs.begin(), cell.pairs.end());
        normals.insert(normals.end(), cell.normal.begin(), cell.normal.end());
        volumes.append(to_python(cell.volume));
    }
    return nb::make_tuple(to_python(search.mixed_volume), search.spent.load(), to_bytes(pairs),
                          volumes, to_bytes(normals));
}

nb::object mixed_cells(const nb::list& equations, bool keep_cells, std::int64_t allowed,
                       int threads, const nb::callable& poll) {
    if (equations.size() == 0) throw nb::value_error("there must be an equation");
    try {
        try {
            return mixed_cells_with<double>(equations, keep_cells, allowed, threads, poll);
        } catch (const Overflow&) {
            return mixed_cells_with<Long>(equations, keep_cells, allowed, threads, poll);
        }
    } catch (const Tie&) {
        return nb::str("tie");
    } catch (const Exhausted&) {
        return nb::str("exhausted");
    }
}

}  // namespace
}  // namespace zerolocus

NB_MODULE(_cells, module) {
    module.def("vertices", &zerolocus::vertices);
    module.def("mixed_cells", &zerolocus::mixed_cells);
}
