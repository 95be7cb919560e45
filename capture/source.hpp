#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>

#include "base/bytes.hpp"
#include "base/time.hpp"
#include "capture/can_frame.hpp"
#include "capture/channel_traits.hpp"
#include "capture/line_settings.hpp"
#include "capture/side.hpp"

namespace bustap {

/// The inputs that follow belong to this channel. A source that never says so has only one.
struct OnChannel {
    std::string name;
    ChannelTraits traits;  ///< they count only when the channel is first named
};

/// Bytes that arrived together. A chunk is a read, not a frame. An empty one says only that the source has
/// been busy.
struct Chunk {
    ByteSpan bytes;
    Timestamp start;          ///< of the first byte
    Timestamp end;            ///< of the last byte; the bytes are spread evenly between the two
    bool line_error = false;  ///< every one of them came with a parity or framing error, or is a break
    Wire wire = Wire::only;
    Side side = Side::unknown;
};

/// One packet of a pcap whose link type is "Wireshark upper PDU".
struct Packet {
    ByteSpan bytes;
    Timestamp time;
    std::string_view interface;  ///< its name in a pcapng
    ByteSpan option;             ///< bustap's own, in a pcapng
};

/// What somebody wrote about a packet.
struct Comment {
    std::string channel;
    Timestamp time;
    std::string text;
};

/// A part of a stream that may or may not hold a fieldbus: a TCP connection, a UDP flow, or an unknown USB
/// device.
struct StreamPart {
    enum class Kind : std::uint8_t { bytes, datagram, gap, end };

    /// What stays the same for all its parts.
    struct Stream {
        std::uint64_t id = 0;
        OnChannel channel;  ///< which it is on, if it does hold one
        std::uint16_t server_port = 0;
    };

    Kind kind = Kind::bytes;
    const Stream* stream = nullptr;
    Chunk chunk;                 ///< the client has the first wire; without bytes, only its time counts
    std::size_t lost_bytes = 0;  ///< of a gap
};

/// The port now listens with other settings.
struct Retuned {
    std::optional<LineSettings> line;
    std::optional<std::uint32_t> can_bit_rate;
};

/// Something that happened to the capture itself.
struct CaptureEvent {
    enum class Kind : std::uint8_t { gap, port_lost, port_back };

    Kind kind = Kind::gap;
    Timestamp time;
    std::string text;
    std::optional<std::uint64_t> lost_bytes;
};

/// Nothing arrived while the source waited.
struct Quiet {
    /// Known on a live or replayed line, where silence is a fact about the bus.
    std::optional<Timestamp> until;
};

/// Something for the user to know that is no part of the capture.
struct Notice {
    std::string text;
};

/// The tap itself disturbs the bus, or another program. The user is told at once, and again in the report.
struct TapWarning {
    std::string text;
    std::string advice;
    bool is_certain = true;  ///< otherwise it only may

    bool operator==(const TapWarning&) const = default;
};

struct End {};

/// The bytes in an input stay valid until the source is asked again.
using Input = std::variant<Chunk, OnChannel, CanFrame, Packet, StreamPart, Comment, Retuned, CaptureEvent,
                           Quiet, Notice, TapWarning, End>;

/// The bytes of a chunk or a CAN frame, for whoever must keep them; null for any other input.
inline ByteSpan* payload_of(Input& input) {
    if (auto* const chunk = std::get_if<Chunk>(&input)) return &chunk->bytes;
    auto* const frame = std::get_if<CanFrame>(&input);
    return frame != nullptr ? &frame->data : nullptr;
}

/// The traits are those of its first channel, or of its only one.
struct SourceInfo : ChannelTraits {
    std::string name;
    std::string format;            ///< in words; empty for a live line
    bool has_mixed_media = false;  ///< only its channels tell whether they are serial or CAN
};

class Source {
public:
    virtual ~Source() = default;

    virtual const SourceInfo& info() const = 0;

    /// Waits at most `patience`. Throws Failure.
    virtual Input next(Duration patience) = 0;

    /// Stops listening. True if there is a backlog to fetch, which `next` closes with End.
    virtual bool stop() { return false; }

    /// Asks a port to change its settings. Retuned marks the place from which they hold.
    virtual void retune(const LineSettings& /*line*/) {}

    /// The share read so far, where the size is known.
    virtual std::optional<double> progress() const { return std::nullopt; }
};

}  // namespace bustap
