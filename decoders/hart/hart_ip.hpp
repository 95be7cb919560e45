#pragma once

// HART-IP carries HART frames over UDP and TCP. It is also the only way into Wireshark's HART dissector.

#include <cstdint>

#include "capture/pcap/upper_pdu.hpp"
#include "decoders/frame.hpp"

namespace bustap::hart {

inline constexpr std::uint16_t hart_ip_port = 5094;
inline constexpr std::size_t hart_ip_header_size = 8;

std::size_t hart_ip_message_size(ByteSpan header);
Frame frame_in_hart_ip(ByteSpan message);

void wrap(const Frame& frame, Conversation conversation, Bytes& packet);
Frame unwrap(const UpperPdu& packet, Conversation& conversation, Bytes& storage);

}  // namespace bustap::hart
