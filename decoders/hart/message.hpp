#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "decoders/address.hpp"
#include "decoders/frame.hpp"
#include "decoders/profile/field_reader.hpp"

namespace bustap::hart {

inline constexpr std::uint8_t preamble = 0xFF;
inline constexpr std::uint8_t extended_command = 31;

inline constexpr std::uint8_t burst_mode_bit = 0x40;

/// The first byte after the preambles, which gives the frame its shape.
struct Delimiter {
    std::uint8_t byte;

    /// Unknown if the byte is no delimiter.
    constexpr Direction direction() const {
        switch (byte & 0x17U) {
            case 1: return Direction::unsolicited;
            case 2: return Direction::request;
            case 6: return Direction::response;
            default: return Direction::unknown;
        }
    }

    /// Asynchronous, with no expansion bytes: all that is met in practice.
    constexpr bool is_usual() const { return (byte & 0x78U) == 0 && direction() != Direction::unknown; }

    constexpr std::size_t address_size() const { return (byte & 0x80U) != 0 ? 5 : 1; }
    constexpr std::size_t expansion_size() const { return byte >> 5U & 3U; }

    /// From the delimiter to the byte count.
    constexpr std::size_t header_size() const { return 1 + address_size() + expansion_size() + 2; }
};

std::uint8_t checksum_of(ByteSpan bytes);

/// The parts of a frame between its preambles and its checksum. In a damaged one, each holds as much as there
/// is.
///
///   | delimiter | address: 1 or 5 | expansion: 0 to 3 | command | byte count | status: 2, in a reply | data
///   |
struct Message {
    explicit Message(const Frame& frame);

    std::optional<Address> address() const {
        const ByteSpan bytes = address_bytes.bytes;
        if (bytes.size() != delimiter.address_size()) return std::nullopt;
        return bytes.size() == 1 ? Address(bytes[0] & 0x3FU)
                                 : Address::wide(to_unsigned(bytes.first<5>()) & 0x3F'FFFF'FFFFU);
    }

    /// The extended number where command 31 carries one.
    std::optional<std::uint32_t> command() const {
        if (command_byte.bytes.empty()) return std::nullopt;
        return extended_number.bytes.empty()
                   ? command_byte.bytes[0]
                   : static_cast<std::uint32_t>(to_unsigned(extended_number.bytes.first<2>()));
    }

    /// 1 for the primary, 0 for the secondary. Only for a message that has an address.
    std::size_t master() const { return address_bytes.bytes[0] >> 7U; }

    bool has_status() const { return status.bytes.size() == 2; }
    bool reports_comm_error() const { return has_status() && (status.bytes[0] & 0x80U) != 0; }

    /// A reply that reports neither a communication error nor a command error.
    bool succeeded() const;

    Delimiter delimiter{0};
    Region address_bytes;
    Region expansion;
    Region command_byte;
    Region byte_count;
    Region status;
    Region extended_number;
    Region data;
};

/// Whether a response code only warns, so that the reply has its data.
bool is_warning(std::uint8_t response_code);

/// Every device answers to a long address whose device ID is zero.
bool is_broadcast(Address address);

}  // namespace bustap::hart
