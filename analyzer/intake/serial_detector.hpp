#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "analyzer/intake/line_framer.hpp"

namespace bustap {

/// Frames the same bytes with every framing, and scores them by how unlikely their frames are in
/// noise.
class FramingTrial {
public:
    enum class Proof : std::uint8_t {
        clear,             ///< several intact frames
        enough,            ///< an intact frame, and not much else
        anything,          ///< even a damaged frame, and not much else
        throughout,        ///< a sure frame, and hardly anything else; or as the next
        clear_throughout,  ///< several intact frames, which make up half of the bytes
    };

    /// `only` limits it to one protocol.
    explicit FramingTrial(const Channel& channel, const Protocol* only = nullptr);
    ~FramingTrial();

    void add(const Chunk& chunk);
    void flush();

    /// Null if no framing has that much proof.
    const Framing* winner(Proof proof) const;

    std::uint64_t bytes() const { return bytes_; }

private:
    class Candidate;

    std::vector<std::unique_ptr<Candidate>> candidates_;
    std::uint64_t bytes_ = 0;
};

/// Holds back the bytes of a line until it is clear which framing they have. If the user has named the
/// protocol, only its framings compete, and the usual one wins in doubt.
class SerialDetector {
public:
    static constexpr std::size_t most_held = 8192;

    SerialDetector(const Channel& channel, SegmentSink& sink)
        : channel_(channel), noise_(nullptr, channel, sink) {}

    /// The framing, if that is clear now. Bytes that were held for too long are passed on as noise.
    const Framing* add(const Chunk& chunk);

    /// The framing by the bytes so far, since nothing will follow them for now, or ever.
    const Framing* conclude(FramingTrial::Proof proof);

    void hand_over(LineFramer& framer);
    void give_up();

    std::optional<Timestamp> oldest() const {
        return held_.empty() ? std::nullopt : std::optional(held_.front().chunk.start);
    }

private:
    struct Held {
        Chunk chunk;
        Bytes bytes;
    };

    void release_oldest(LineFramer& to);

    const Channel& channel_;
    std::unique_ptr<FramingTrial> trial_;
    LineFramer noise_;
    std::deque<Held> held_;
    std::size_t held_bytes_ = 0;
};

}  // namespace bustap
