// Certified roots in the order and the units of an answer, and as decimal text. In Python this took
// as long as tracking a structured system. _tracking.pyi documents the functions.
#pragma once

#include <vector>

#include "arrays.hpp"

namespace zerolocus {

std::vector<bool> fit_doubles(Array<const double, 2> high, Array<const double, 2> radius,
                              Array<const bool, 1> real);

void order_roots(Array<const double, 2> high, Array<const double, 2> radius,
                 Array<const bool, 1> real, const std::vector<int>& shifts,
                 Array<int64_t, 1> order);

void round_roots(Array<const double, 2> high, Array<const double, 2> radius,
                 const std::vector<int>& shifts, Array<const int64_t, 1> rows,
                 Array<double, 2> points, Array<double, 1> radii);

nb::list decimal_rows(Array<const double, 2> points, Array<const double, 1> radii);
nb::list json_rows(Array<const double, 2> points, Array<const double, 1> radii);

}  // namespace zerolocus
