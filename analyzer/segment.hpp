#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "base/time.hpp"
#include "decoders/frame.hpp"
#include "decoders/problem.hpp"

namespace bustap {

/// A place in Capture::channels.
using ChannelIndex = std::uint16_t;

enum class Kind : std::uint8_t {
    frame,
    noise,
    recalled,  ///< a frame from before this capture file began, which is learnt from and not shown
    // Events, which have no bytes:
    no_response,  ///< the master has gone on
    timeout,      ///< time has passed; as a record, it has passed without a response
    bus_stopped,  ///< steady traffic has been silent for too long
    gap,
    port_lost,
    port_back,
    left_out,  ///< a trigger has saved nothing of what came here
};

/// One stretch of the capture: a frame, bytes that are none, or an event.
struct Segment {
    Kind kind = Kind::frame;
    ChannelIndex channel = 0;
    Frame frame;  ///< for noise, only its bytes count
    Timestamp time;
    Duration duration{};
    Problems problems;
    Conversation conversation;
    int evidence = 0;  ///< as in FrameMatch

    std::string_view text;  ///< of an event
    std::optional<std::uint64_t> lost_bytes;
    std::string_view notes;  ///< what people wrote about it, one a line

    bool is_event() const { return kind >= Kind::no_response; }
    bool is_silence() const { return kind == Kind::no_response || kind == Kind::timeout; }
    /// Frames may be missing here, so what follows does not go on from what came before.
    bool breaks_capture() const {
        return kind >= Kind::gap ||
               (kind == Kind::frame && frame.can && reports_overflow(*frame.can, frame.bytes));
    }
    /// Bytes of a frame whose other bytes fell into a gap.
    bool is_cut_by_gap() const { return problems.has(Problem::gap) && !breaks_capture(); }
    bool is_intact_frame() const { return kind == Kind::frame && frame.is_intact(); }
    ByteSpan raw() const { return is_event() ? ByteSpan() : frame.bytes; }
    Timestamp end() const { return time + duration; }
};

/// The problems that only the line shows, and not the bytes.
inline constexpr Problems line_problems{Problem::line_error, Problem::pause_in_frame, Problem::short_gap,
                                        Problem::echo};

class SegmentSink {
public:
    virtual ~SegmentSink() = default;

    /// The segment's bytes and text are valid during the call only.
    virtual void add(const Segment& segment) = 0;
};

}  // namespace bustap
