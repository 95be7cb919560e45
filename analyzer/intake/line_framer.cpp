#include "analyzer/intake/line_framer.hpp"

namespace bustap {

LineFramer::LineFramer(const Framing* framing, const Channel& channel, SegmentSink& sink)
    : channel_(channel),
      framer_(framing != nullptr ? framing->make_framer() : nullptr),
      wires_{Segmenter(framing, framer_.get(), last_request_, channel, sink),
             Segmenter(framing, framer_.get(), last_request_, channel, sink)} {}

void LineFramer::add(const Chunk& chunk) {
    if (channel_.is_timed()) idle_until(chunk.start);
    const std::size_t wire = chunk.wire == Wire::second ? 1 : 0;
    // The other side has begun to talk, and its frame must not overtake the one that it answers.
    if (wire != last_wire_) wires_.at(last_wire_).hurry();
    last_wire_ = wire;
    last_byte_ = chunk.end;
    wires_.at(wire).add(chunk);
}

void LineFramer::idle_until(Timestamp time) {
    if (last_byte_ && time - *last_byte_ >= silence_that_ends_a_frame(channel_)) flush();
}

void LineFramer::flush() {
    if (!last_byte_) return;
    wires_.at(1 - last_wire_).flush();
    wires_.at(last_wire_).flush();
    last_byte_.reset();
}

}  // namespace bustap
