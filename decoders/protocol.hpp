#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "capture/source.hpp"
#include "capture/upper_pdu.hpp"
#include "decoders/decoder.hpp"
#include "decoders/framer.hpp"

namespace bustap {

class Compiler;
class Interpreter;

struct ProtocolProfile;

/// What a protocol's standard says about time. Zero where it sets no limit.
struct TimeLimits {
    Duration reply{};              ///< the latest start of a reply
    Duration pause_in_frame{};     ///< the longest pause between two characters of a frame
    Duration before_request{};     ///< the shortest idle time before a request
    Duration before_reply{};       ///< and before a reply
    Duration slowest_character{};  ///< where the bit rate is not known, the most that a character can take
};

/// How a protocol's frames travel over UDP and TCP.
struct Tunnel {
    std::uint16_t port = 0;
    std::size_t header_size = 0;

    /// The size of the message with this header, or 0 if it is none.
    std::size_t (*message_size)(ByteSpan header) = nullptr;

    /// The bus frame in a message; it has no bytes if there is none.
    Frame (*frame_in)(ByteSpan message) = nullptr;
};

/// All that the rest of bustap knows about a protocol.
struct Protocol {
    std::string_view name;  ///< for -p, the records, its table in a profile, and its standard profile
    std::string_view title;
    Medium medium = Medium::serial;
    bool masters_take_turns = false;  ///< several masters are part of its design
    /// The names of the fields that its decoder adds by hand, between blanks. N stands for any number.
    std::string_view fields;

    /// Serial protocols only.
    TimeLimits (*limits)(const std::optional<LineSettings>& line) = nullptr;
    std::unique_ptr<Framer> (*make_framer)() = nullptr;

    /// CAN protocols only: how strongly one frame speaks for this protocol or, below zero, against it.
    int (*weigh)(const Frame& frame) = nullptr;

    std::unique_ptr<Decoder> (*make_decoder)(Interpreter& interpreter) = nullptr;

    /// Compiles the protocol's table in a profile.
    std::unique_ptr<ProtocolProfile> (*compile)(Compiler& compiler) = nullptr;

    /// Appends tags and payload for the Wireshark dissector of an intact frame; null if there is none.
    void (*wrap)(const Frame& frame, std::uint64_t exchange, Bytes& packet) = nullptr;
    /// The frame has no bytes if the packet is for another dissector.
    Frame (*unwrap)(const UpperPdu& packet) = nullptr;

    std::optional<Tunnel> tunnel;

    /// The stand-in for a CAN protocol that is not known.
    bool is_plain_can() const { return medium == Medium::can && weigh == nullptr; }
};

std::span<const Protocol* const> protocols();

/// Null if there is none of that name.
const Protocol* find_protocol(std::string_view name);

}  // namespace bustap
