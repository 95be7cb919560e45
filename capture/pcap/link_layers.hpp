#pragma once

// What the packets of a pcap hold, by link type: https://www.tcpdump.org/linktypes.html

#include <optional>

#include "capture/source.hpp"

namespace bustap {

inline constexpr int upper_pdu_link_type = 252;
inline constexpr int socketcan_link_type = 227;

bool is_known_link_type(int link_type);

/// A Chunk, a CanFrame, a Packet or a Datagram; nothing if the packet holds none of them.
std::optional<Input> read_packet(int link_type, ByteSpan packet, Timestamp time);

}  // namespace bustap
