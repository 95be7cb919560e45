#pragma once

#include <functional>
#include <optional>

#include "analyzer/intake/serial_detector.hpp"

namespace bustap {

/// Turns the bytes of a serial line into segments, finding the framing first where it is not known.
class SerialIntake {
public:
    /// `adopt` is to put the framing that was found into `capture`.
    SerialIntake(const Channel& channel, SegmentSink& sink, std::function<void(const Framing&)> adopt)
        : channel_(channel), sink_(sink), adopt_(std::move(adopt)), detector_(channel, sink) {}

    void add(const Chunk& chunk);

    /// No byte has come on a live line up to this time. True if none is waiting for others either.
    bool idle_until(Timestamp time);

    /// Accounts for every byte so far, since the next will not follow on from them.
    void flush(FramingTrial::Proof proof);

    /// Bytes were lost, so the next frame does not answer the last one.
    void forget_order() {
        if (framer_) framer_->forget_order();
    }

    std::uint64_t bytes() const { return bytes_; }

private:
    void settle_on(const Framing* framing);

    const Channel& channel_;
    SegmentSink& sink_;
    std::function<void(const Framing&)> adopt_;
    SerialDetector detector_;
    std::optional<LineFramer> framer_;
    Timestamp last_byte_;
    std::uint64_t bytes_ = 0;
};

}  // namespace bustap
