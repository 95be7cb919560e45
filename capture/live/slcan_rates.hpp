#pragma once

#include <array>
#include <cstdint>

namespace bustap {

/// The position is the digit of slcan's S command. On CANable's stock firmware, 7 is 750 kbit/s.
inline constexpr std::array<std::uint32_t, 9> slcan_rates{10'000,  20'000,  50'000,  100'000,  125'000,
                                                          250'000, 500'000, 800'000, 1'000'000};
inline constexpr std::size_t disputed_slcan_rate = 7;

}  // namespace bustap
