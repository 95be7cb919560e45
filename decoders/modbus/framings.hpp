#pragma once

// The ways in which a Modbus message travels. The payload of each is the unit, the function and the data.

#include "decoders/framing.hpp"

namespace bustap::modbus {

inline constexpr std::uint16_t tcp_port = 502;

/// No master waits less than this for a reply.
inline constexpr Duration shortest_time_out = std::chrono::milliseconds(20);

extern const Framing rtu;
extern const Framing ascii;
extern const Framing tcp;
extern const Framing bare;

/// Wireshark has no dissector for ASCII or bare frames, so their payloads go to it as Modbus TCP.
void wrap_as_tcp(const Frame& payload, Conversation conversation, Bytes& packet);

/// The payload of such a packet; it has no bytes if the packet is for another dissector.
Frame unwrap_payload(const UpperPdu& packet);

}  // namespace bustap::modbus
