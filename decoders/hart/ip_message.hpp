#pragma once

// | version | type | message ID | status | sequence number: 2 | length of all: 2 | body |
//
// A pass-through's body is a token-passing frame. A Direct PDU's is the device's two status bytes, and then
// any number of:  | command: 2 | byte count | response code, in a reply | data |

#include <cstdint>

#include "decoders/frame.hpp"

namespace bustap::hart {

inline constexpr std::size_t ip_header_size = 8;

enum IpMessageId : std::uint8_t {
    session_initiate,
    session_close,
    keep_alive,
    pass_through,
    direct_pdu,
    read_audit_log
};

struct IpMessage {
    /// The bytes may be only its start.
    explicit IpMessage(ByteSpan message) : bytes(message) {}

    bool has_header() const;

    // Only if it has one:
    std::uint8_t id() const { return bytes[2]; }
    std::uint8_t status() const { return bytes[3]; }
    std::uint16_t sequence() const { return static_cast<std::uint16_t>(to_unsigned(bytes.subspan<4, 2>())); }
    std::size_t length() const { return static_cast<std::size_t>(to_unsigned(bytes.subspan<6, 2>())); }
    ByteSpan body() const { return bytes.subspan(ip_header_size); }
    bool is_refusal() const;
    Direction direction() const;

    /// Of a Direct PDU, from the command's number to the end of its data. Empty if there is no such whole
    /// command.
    ByteSpan command(std::size_t index) const;

    /// Whether the commands of a Direct PDU fill it exactly.
    bool is_filled_by_commands() const;

    ByteSpan bytes;
};

/// A token-passing frame whose length is known, with its check and its direction.
Frame check_token_passing(ByteSpan bytes);

}  // namespace bustap::hart
