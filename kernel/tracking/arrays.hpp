// The arrays that Python passes. Complex ones come as pairs of doubles, so that a caller can do
// without NumPy.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <complex>

namespace zerolocus {

namespace nb = nanobind;

template <class T, int dimensions>
using Array = nb::ndarray<T, nb::ndim<dimensions>, nb::c_contig, nb::device::cpu>;

template <class A, class... Sizes>
void require_shape(const A& array, Sizes... sizes) {
    size_t axis = 0;
    if (((array.shape(axis++) != static_cast<size_t>(sizes)) || ...)) {
        throw std::invalid_argument("an array has the wrong shape");
    }
}

template <class T>
auto* as_complex(const Array<T, 2>& pairs, size_t rows, size_t columns) {
    require_shape(pairs, rows, 2 * columns);
    using Number = std::complex<double>;
    return reinterpret_cast<std::conditional_t<std::is_const_v<T>, const Number, Number>*>(
        pairs.data());
}

}  // namespace zerolocus
