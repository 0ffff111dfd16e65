// The two kinds of exact integer: doubles below 2^52, which are fast, and Python's, which are long.
#pragma once

#include <nanobind/nanobind.h>

#include <cmath>
#include <cstdint>
#include <type_traits>

namespace zerolocus {

namespace nb = nanobind;

// Thrown before a fast integer could lose a digit; the work is then redone with long integers.
struct Overflow {};

constexpr double exact_limit = 0x1p52;

// A Python integer. Every operation needs the GIL.
class Long {
  public:
    Long(int value = 0) : value_(nb::int_(value)) {}
    explicit Long(nb::handle value) : value_(nb::borrow(value)) {}

    friend Long operator+(const Long& a, const Long& b) { return Long(a.value_ + b.value_); }
    friend Long operator-(const Long& a, const Long& b) { return Long(a.value_ - b.value_); }
    friend Long operator*(const Long& a, const Long& b) { return Long(a.value_ * b.value_); }
    friend Long operator/(const Long& a, const Long& b) {
        return Long(a.value_.floor_div(b.value_));
    }
    friend bool operator<(const Long& a, const Long& b) { return a.value_ < b.value_; }
    friend bool operator>(const Long& a, const Long& b) { return b < a; }
    friend bool operator==(const Long& a, const Long& b) { return a.value_.equal(b.value_); }
    Long operator-() const { return Long(-value_); }

    friend double ratio(const Long& a, const Long& b) {
        return nb::cast<double>(a.value_ / b.value_);
    }
    friend nb::object to_python(const Long& a) { return a.value_; }

  private:
    nb::object value_;
};

// 128 bits that never wrap, for products of fast integers.
class Checked {
  public:
    Checked(double value = 0) : value_(static_cast<std::int64_t>(value)) {}

    friend Checked operator+(Checked a, Checked b) {
        if (__builtin_add_overflow(a.value_, b.value_, &a.value_)) throw Overflow{};
        return a;
    }
    friend Checked operator-(Checked a, Checked b) {
        if (__builtin_sub_overflow(a.value_, b.value_, &a.value_)) throw Overflow{};
        return a;
    }
    friend Checked operator*(Checked a, Checked b) {
        if (std::abs(double(a.value_) * double(b.value_)) > 0x1p126) throw Overflow{};
        a.value_ *= b.value_;
        return a;
    }
    friend bool operator<(Checked a, Checked b) { return a.value_ < b.value_; }
    friend bool operator==(Checked a, Checked b) { return a.value_ == b.value_; }

    friend double ratio(Checked a, Checked b) { return double(a.value_) / double(b.value_); }
    friend nb::object to_python(Checked a) {
        return (nb::int_(std::int64_t(a.value_ >> 64)) << nb::int_(64)) +
               nb::int_(std::uint64_t(a.value_));
    }

  private:
    __int128 value_;
};

template <class Integer>
constexpr bool is_fast = std::is_same_v<Integer, double>;

template <class Integer>
using Wide = std::conditional_t<is_fast<Integer>, Checked, Long>;

// Doubles hold the sums and products of integers exactly as long as the results pass this test.
template <class Integer>
Integer exact(Integer value) {
    if constexpr (is_fast<Integer>) {
        if (!(std::abs(value) < exact_limit)) throw Overflow{};
    }
    return value;
}

template <class Integer>
Integer from_python(nb::handle value) {
    if constexpr (is_fast<Integer>) {
        std::int64_t small;
        if (!nb::try_cast(value, small)) throw Overflow{};
        return exact(double(small));
    } else {
        return Long(value);
    }
}

}  // namespace zerolocus
