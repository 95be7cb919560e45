#include "analyzer/intake/gap_edges.hpp"

#include "analyzer/intake/segmenter.hpp"

namespace bustap {
namespace {

// The tail of one frame can fall apart into noise, a damaged frame, and noise again.
constexpr unsigned most_remains = 3;

}  // namespace

void GapEdges::add(const Segment& segment) {
    // A trigger cuts between records, so it leaves no remains.
    const bool loses_bytes = segment.breaks_capture() && segment.kind != Kind::left_out;
    if (is_holding_) release(loses_bytes && is_near_held(segment.time));
    if (segment.is_event() || segment.kind == Kind::recalled || segment.is_intact_frame()) {
        if (loses_bytes || segment.kind == Kind::frame) remains_due_ = loses_bytes ? most_remains : 0;
        return next_.add(segment);
    }
    Record record{segment};
    if (remains_due_ > 0) {
        --remains_due_;
        record.problems.add(Problem::gap);
    }
    held_.keep(record);
    is_holding_ = true;
}

bool GapEdges::idle_until(Timestamp time) {
    if (is_holding_ && !is_near_held(time)) flush();
    return !is_holding_;
}

bool GapEdges::is_near_held(Timestamp time) const {
    return time - held_->end() < silence_that_ends_a_frame(channel_);
}

void GapEdges::release(bool was_cut) {
    if (!std::exchange(is_holding_, false)) return;
    Segment segment = held_.get();
    if (was_cut) segment.problems.add(Problem::gap);
    next_.add(segment);
}

}  // namespace bustap
