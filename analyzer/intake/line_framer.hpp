#pragma once

#include <array>
#include <memory>
#include <optional>

#include "analyzer/intake/segmenter.hpp"

namespace bustap {

/// Finds the frames of one framing on a line of one wire, or of one wire for each direction.
class LineFramer {
public:
    /// With no framing, all is noise.
    LineFramer(const Framing* framing, const Channel& channel, SegmentSink& sink);

    void add(const Chunk& chunk);

    /// No byte has come up to this time.
    void idle_until(Timestamp time);

    void flush();

    /// See Framer::forget_order.
    void forget_order() {
        if (framer_) framer_->forget_order();
    }

    bool is_empty() const { return wires_[0].is_empty() && wires_[1].is_empty(); }

private:
    const Channel& channel_;
    /// For both wires, since a request on one tells what to expect on the other.
    std::unique_ptr<Framer> framer_;
    Segmenter::LastRequest last_request_;
    std::array<Segmenter, 2> wires_;
    std::size_t last_wire_ = 0;
    std::optional<Timestamp> last_byte_;
};

}  // namespace bustap
