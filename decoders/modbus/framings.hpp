#pragma once

// The ways in which a Modbus message travels. The payload of each is the unit, the function and the data.

#include "decoders/framing.hpp"

namespace bustap::modbus {

inline constexpr std::uint16_t tcp_port = 502;

/// No master waits less than this for a reply.
inline constexpr Duration shortest_time_out = std::chrono::milliseconds(20);

extern const Framing rtu;

}  // namespace bustap::modbus
