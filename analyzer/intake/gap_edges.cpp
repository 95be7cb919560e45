#include "analyzer/intake/gap_edges.hpp"

#include "analyzer/intake/segmenter.hpp"

namespace bustap {
namespace {

// The tail of one frame can fall apart into noise, a damaged frame, and noise again.
constexpr unsigned most_remains = 3;

}  // namespace

void GapEdges::add(const Piece& piece) {
    // A trigger cuts between records, so it leaves no remains.
    const bool loses_bytes = piece.breaks_capture() && piece.kind != Kind::left_out;
    if (is_holding_) release(loses_bytes && is_near_held(piece.time));
    if (piece.is_event() || piece.kind == Kind::recalled || piece.is_intact_frame()) {
        if (loses_bytes || piece.kind == Kind::frame) remains_due_ = loses_bytes ? most_remains : 0;
        return next_.add(piece);
    }
    Record record{piece};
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
    return time - held_->end() < silence_that_ends_a_frame(capture_);
}

void GapEdges::release(bool was_cut) {
    if (!std::exchange(is_holding_, false)) return;
    Piece piece = held_.get();
    if (was_cut) piece.problems.add(Problem::gap);
    next_.add(piece);
}

}  // namespace bustap
