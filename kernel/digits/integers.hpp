// Long integers as signed digits, and as bytes in two's complement. Both have the low end first.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace zerolocus::digits {

using Bytes = std::vector<std::uint8_t>;

// The digits may be as large as 2^50, and `width` is at most 22.
template <class Digit>
Bytes to_bytes(const std::vector<Digit>& digits, int width) {
    Bytes bytes;
    bytes.reserve(digits.size() * width / 8 + 10);
    std::int64_t pending = 0;
    int bits = 0;
    for (Digit digit : digits) {
        pending += static_cast<std::int64_t>(digit) * (std::int64_t{1} << bits);
        for (bits += width; bits >= 8; bits -= 8, pending >>= 8) {
            bytes.push_back(static_cast<std::uint8_t>(pending));
        }
    }
    for (int k = 0; k < 8; ++k, pending >>= 8) bytes.push_back(static_cast<std::uint8_t>(pending));
    return bytes;
}

// Digits of absolute value at most 2^(width - 1).
inline std::vector<std::int32_t> to_digits(std::span<const std::uint8_t> bytes, int width) {
    std::vector<std::int32_t> digits(bytes.size() * 8 / width + 2);
    const std::int64_t half = std::int64_t{1} << (width - 1);
    const std::uint8_t sign = !bytes.empty() && bytes.back() >= 128 ? 255 : 0;
    std::int64_t pending = 0;
    std::size_t next = 0;
    int bits = 0;
    for (std::int32_t& digit : digits) {
        for (; bits < width; bits += 8, ++next) {
            pending += std::int64_t{next < bytes.size() ? bytes[next] : sign} << bits;
        }
        digit = static_cast<std::int32_t>(((pending + half) & (2 * half - 1)) - half);
        pending = (pending - digit) >> width, bits -= width;
    }
    return digits;
}

}  // namespace zerolocus::digits
