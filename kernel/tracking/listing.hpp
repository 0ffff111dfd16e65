// Certified roots as decimal text. In Python this took as long as tracking a structured system.
#pragma once

#include <vector>

#include "arrays.hpp"

namespace zerolocus {

std::vector<bool> fit_doubles(Array<const double, 2> high, Array<const double, 2> radius,
                              Array<const bool, 1> real, bool trusts_zeros);

void ordered_points(Array<const double, 2> high, Array<const double, 2> radius,
                    Array<const bool, 1> real, const std::vector<int>& shifts,
                    Array<double, 2> points);

nb::list decimal_rows(Array<const double, 2> high, Array<const double, 2> radius,
                      Array<const bool, 1> real, const std::vector<int>& shifts);

}  // namespace zerolocus
