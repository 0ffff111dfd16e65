// zerolocus._cells: polytope vertices and mixed cells. _cells.pyi describes the interface.
#include <nanobind/nanobind.h>

#include "cells/hull.hpp"
#include "cells/search.hpp"

namespace zerolocus {
namespace {

void check_signals() {
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

// The points, each with a last coordinate 1.
template <class Integer>
Points<Integer> read_homogeneous(const nb::list& given, int dimension) {
    Points<Integer> points;
    for (nb::handle point : given) {
        points.read(point, dimension - 1);
        points.set(dimension - 1, 1);
        points.finish();
    }
    return points;
}

template <class Integer, class Poll>
nb::list complete_hull(const Points<Integer>& points, int dimension, const std::vector<int>& known,
                       Poll& poll) {
    Hull<Integer> hull(points, dimension);
    for (int vertex : known) hull.add_vertex(vertex);
    for (int point = 0; point < points.size(); ++point) hull.classify(point, poll);
    nb::list found;
    for (int vertex : hull.vertices()) found.append(vertex);
    return found;
}

nb::list vertices(const nb::list& given, const nb::callable& poll) {
    const int dimension = 1 + (given.size() ? int(nb::len(nb::object(given[0]))) : 0);
    auto sometimes = [&poll, calls = 0u]() mutable {
        check_signals();
        if (++calls % 64 == 0) poll();
    };
    Points<double> points;
    std::vector<int> known;
    try {
        points = read_homogeneous<double>(given, dimension);
        return complete_hull(points, dimension, known, sometimes);
    } catch (const Overflow&) {
        for (int point = 0; point < points.size(); ++point) {
            sometimes();
            if (is_plainly_a_vertex(points, dimension, point)) known.push_back(point);
        }
        return complete_hull(read_homogeneous<Long>(given, dimension), dimension, known, sometimes);
    }
}

template <class T>
nb::bytes to_bytes(const std::vector<T>& values) {
    return nb::bytes(values.data(), values.size() * sizeof(T));
}

template <class Integer>
nb::tuple mixed_cells_with(const nb::list& equations, bool keep_cells, Allowance allowed,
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

nb::object mixed_cells(const nb::list& equations, bool keep_cells, std::int64_t work,
                       double work_per_volume, double most_volume, int threads,
                       const nb::callable& poll) {
    const Allowance allowed{work, work_per_volume, most_volume};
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
