#pragma once

#include <cstddef>
#include <optional>

#include "analyzer/channel.hpp"
#include "analyzer/intake/byte_times.hpp"
#include "analyzer/segment.hpp"

namespace bustap {

/// Cuts the bytes of one wire into frames and noise, so that each byte is in exactly one segment.
class Segmenter {
public:
    static constexpr std::size_t longest_noise = 256;

    /// The frame before, on either wire of the line, if it was a request whose sender is known.
    struct LastRequest {
        Bytes bytes;
        Side side = Side::unknown;
    };

    /// With no framer, all is noise.
    Segmenter(const Framing* framing, Framer* framer, LastRequest& last_request, const Channel& channel,
              SegmentSink& sink)
        : framing_(framing), framer_(framer), last_request_(last_request), channel_(channel), sink_(sink) {}

    void add(const Chunk& chunk);

    /// Nothing that follows belongs with the waiting bytes.
    void flush();

    /// Passes on the waiting bytes as far as they are intact frames, without waiting for what follows.
    void hurry();

    bool is_empty() const { return emitted_ == buffer_.size(); }

private:
    enum class Urgency : std::uint8_t { wait, intact_only, all };

    void frame_waiting_bytes(Urgency urgency);
    std::size_t stray_preambles(const FrameMatch& match) const;
    void check_for_echo(Segment& segment, Side side);
    void emit_noise(std::size_t least);
    void emit(Kind kind, const FrameMatch& match);
    Problems judge_timing(const Segment& segment, const ByteTimes::Stretch& stretch) const;

    const Framing* framing_;
    Framer* framer_;
    LastRequest& last_request_;
    const Channel& channel_;
    SegmentSink& sink_;
    Bytes buffer_;
    std::size_t emitted_ = 0;
    std::size_t judged_ = 0;  ///< the bytes between the two are noise that may yet grow
    bool knows_sides_ = false;
    ByteTimes times_;
    std::optional<Timestamp> frame_end_;
};

/// How long a line must be idle before a frame that is not whole counts as cut off. USB adapters and serial
/// servers stall for well over 100 ms in the middle of good frames.
Duration silence_that_ends_a_frame(const Channel& channel);

}  // namespace bustap
