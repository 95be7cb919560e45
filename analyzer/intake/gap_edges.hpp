#pragma once

#include "analyzer/channel.hpp"
#include "analyzer/record.hpp"

namespace bustap {

/// A gap in the capture cuts the frames on both sides of it. This marks such remains with the problem `gap`,
/// so that they do not count as damage on the bus.
class GapEdges final : public SegmentSink {
public:
    GapEdges(const Channel& channel, SegmentSink& next) : channel_(channel), next_(next) {}

    /// Holds a damaged frame or noise back until it is known what follows.
    void add(const Segment& segment) override;

    /// Nothing has come up to this time. Returns true if nothing is held back any more.
    bool idle_until(Timestamp time);

    void flush() { release(false); }

private:
    bool is_near_held(Timestamp time) const;
    void release(bool was_cut);

    const Channel& channel_;
    SegmentSink& next_;
    KeptRecord held_;
    bool is_holding_ = false;
    unsigned remains_due_ = 0;
};

}  // namespace bustap
