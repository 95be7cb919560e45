#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <string>

#include "base/bytes.hpp"
#include "base/time.hpp"

namespace bustap {

struct Endpoint {
    std::array<std::uint8_t, 16> host{};
    std::uint8_t ip_version = 4;
    std::uint16_t port = 0;

    /// "192.0.2.2:502" or "[2001:db8::2]:502"
    std::string text() const;

    auto operator<=>(const Endpoint&) const = default;
};

/// A TCP segment or a UDP datagram.
struct TransportPacket {
    Endpoint from;
    Endpoint to;
    Timestamp time;
    ByteSpan bytes;
    std::size_t missing = 0;  ///< bytes at its end that the capture did not keep
    bool is_tcp = false;

    // Of TCP:
    std::uint32_t sequence = 0;
    std::optional<std::uint32_t> acknowledged;
    bool opens = false;   ///< SYN
    bool ends = false;    ///< FIN
    bool resets = false;  ///< RST
};

/// Nothing unless the IPv4 or IPv6 packet holds the start of TCP or UDP.
std::optional<TransportPacket> read_ip_packet(ByteSpan packet, Timestamp time);

}  // namespace bustap
