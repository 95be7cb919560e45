#pragma once

#include <cstdint>

namespace bustap {

/// Who sent some bytes, as far as a log tells. Its program may be the master, a slave or a sniffer.
enum class Side : std::uint8_t { unknown, sent, received };

constexpr Side opposite(Side side) {
    if (side == Side::unknown) return side;
    return side == Side::sent ? Side::received : Side::sent;
}

/// Which wire carried them. The first of two is meant to be the master's.
enum class Wire : std::uint8_t { only, first, second };

}  // namespace bustap
