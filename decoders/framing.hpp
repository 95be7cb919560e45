#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "capture/line_settings.hpp"
#include "capture/pcap/upper_pdu.hpp"
#include "decoders/description.hpp"
#include "decoders/framer.hpp"
#include "decoders/wire_rules.hpp"

namespace bustap {

struct Protocol;

/// What a standard says about time. Zero where it sets no limit.
struct TimeLimits {
    Duration reply{};              ///< the latest start of a reply
    Duration pause_in_frame{};     ///< the longest pause between two characters of a frame
    Duration before_request{};     ///< the shortest idle time before a request
    Duration before_reply{};       ///< and before a reply
    Duration slowest_character{};  ///< where the bit rate is not known, the most that a character can take
};

/// What a frame carries for its protocol: the address and all behind it, without the checksum.
struct Payload {
    Frame frame;
    std::size_t offset = 0;    ///< of its first placed byte in the whole frame
    std::size_t stride = 1;    ///< the bytes that the whole frame spends on one of these
    std::size_t unplaced = 0;  ///< leading bytes that were put together, and lie nowhere in the whole frame
    bool has_next = false;     ///< the frame carries another payload
};

/// One way in which a protocol's messages travel. A function that does not apply is null.
struct Framing {
    std::string_view name;  ///< as in the records; unique within its protocol
    std::string_view title;
    const Protocol* protocol = nullptr;

    std::uint16_t port = 0;        ///< its usual one, if it is made for networks
    bool is_text = false;          ///< it needs only seven data bits
    bool is_only_logged = false;   ///< programs log it, but no wire carries it
    Duration shortest_time_out{};  ///< no master repeats a request sooner; zero if some do so at once

    const WireRules* wire_rules = nullptr;

    TimeLimits (*limits)(const std::optional<LineSettings>& line) = nullptr;
    std::unique_ptr<Framer> (*make_framer)() = nullptr;

    /// The payload of that number, from 0. It may lie in `storage`. If this is null, it is the whole frame.
    Payload (*open)(const Frame& frame, std::size_t index, Bytes& storage) = nullptr;

    /// The number that ties a reply to its request.
    std::optional<std::uint16_t> (*transaction)(ByteSpan frame) = nullptr;

    /// Of a message in a network capture, the part that is shown. It is empty for one that only keeps a
    /// session.
    ByteSpan (*bus_part)(ByteSpan message) = nullptr;

    /// Add the fields before and behind the payload, and what is wrong with the frame.
    void (*describe_start)(const Frame& frame, Description& out) = nullptr;
    void (*describe_end)(const Frame& frame, Description& out) = nullptr;

    /// Appends the tags and the bytes with which Wireshark dissects an intact frame.
    void (*wrap)(const Frame& frame, Conversation conversation, Bytes& packet) = nullptr;

    /// The reverse. The frame may lie in `storage`, and has no bytes if the packet is for another dissector.
    Frame (*unwrap)(const UpperPdu& packet, Conversation& conversation, Bytes& storage) = nullptr;
};

}  // namespace bustap
