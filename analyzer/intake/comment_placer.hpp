#pragma once

#include <deque>

#include "analyzer/channel.hpp"
#include "analyzer/intake/choices.hpp"

namespace bustap {

/// Gives the comment on a packet to the segment that holds the packet's bytes, which may come out much later.
class CommentPlacer final : public SegmentSink {
public:
    static constexpr std::size_t most_waiting = 4096;

    CommentPlacer(const Capture& capture, SegmentSink& next, const Notify& notify)
        : capture_(capture), next_(next), notify_(notify) {}

    void expect(const Comment& comment);

    void add(const Segment& segment) override {
        waiting_.empty() ? next_.add(segment) : add_with_notes(segment);
    }

    /// Tells the user the comments that have found no segment.
    void finish();

private:
    void add_with_notes(Segment segment);
    void give_up_oldest();

    const Capture& capture_;
    SegmentSink& next_;
    const Notify& notify_;
    std::deque<Comment> waiting_;
};

}  // namespace bustap
