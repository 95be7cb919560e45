#include "analyzer/intake/segmenter.hpp"

#include <algorithm>
#include <utility>

namespace bustap {

using namespace std::chrono_literals;

void Segmenter::add(const Chunk& chunk) {
    buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(emitted_));
    judged_ -= std::exchange(emitted_, 0);
    append(buffer_, chunk.bytes);
    times_.add(chunk);
    knows_sides_ = knows_sides_ || chunk.wire != Wire::only || chunk.side != Side::unknown;
    frame_waiting_bytes(Urgency::wait);
}

void Segmenter::flush() {
    frame_waiting_bytes(Urgency::all);
    emit_noise(1);
    if (framer_ != nullptr) framer_->restart();
}

void Segmenter::hurry() {
    frame_waiting_bytes(Urgency::intact_only);
    emit_noise(1);
}

void Segmenter::frame_waiting_bytes(Urgency urgency) {
    while (judged_ < buffer_.size()) {
        Window window(ByteSpan(buffer_).subspan(judged_), urgency != Urgency::wait);
        if (knows_sides_) window.side = times_.side_of(judged_ - emitted_);
        window.master_sends = channel_.relayed && !channel_.is_logged;
        if (frame_end_ && channel_.is_timed())
            window.idle_before = times_.start_of(judged_ - emitted_) - *frame_end_ - channel_.resolution;
        FrameMatch match =
            framer_ != nullptr ? framer_->judge(window) : FrameMatch::noise(window.all().size());
        if (window.starved() ||
            (urgency == Urgency::intact_only &&
             (!match.is_frame || (match.check != Check::ok && match.check != Check::absent))))
            return;
        if (const std::size_t strays = match.spare_preambles > 0 ? stray_preambles(match) : 0)
            match = FrameMatch::noise(strays);
        if (framer_ != nullptr) framer_->accept(match, window);
        if (match.is_frame) emit_noise(1);
        judged_ += match.length;
        if (match.is_frame) {
            emit(Kind::frame, match);
        } else {
            emit_noise(longest_noise);
        }
    }
}

/// A modem gives an FF when its carrier drops. Long before a frame, that is no preamble.
std::size_t Segmenter::stray_preambles(const FrameMatch& match) const {
    constexpr std::size_t most_strays = 2;
    const std::size_t first = judged_ - emitted_;
    for (std::size_t count = std::min(match.spare_preambles, most_strays); count > 0 && channel_.is_timed();
         --count) {
        if (times_.start_of(first + count) - times_.start_of(first + count - 1) > 100ms + channel_.resolution)
            return count;
    }
    return 0;
}

/// A request that the other side sends back, byte for byte, can be no retry.
void Segmenter::check_for_echo(Segment& segment, Side side) {
    const bool is_request = segment.is_intact_frame() && segment.frame.direction == Direction::request;
    if (is_request && side != Side::unknown && side == opposite(last_request_.side) &&
        std::ranges::equal(segment.raw(), last_request_.bytes)) {
        segment.problems.add(Problem::echo);
        side = Side::unknown;
    }
    last_request_.side = is_request ? side : Side::unknown;
    if (is_request) last_request_.bytes.assign(segment.raw().begin(), segment.raw().end());
}

void Segmenter::emit_noise(std::size_t least) {
    while (judged_ - emitted_ >= least)
        emit(Kind::noise, FrameMatch::noise(std::min(judged_ - emitted_, longest_noise)));
}

void Segmenter::emit(Kind kind, const FrameMatch& match) {
    const Side side = knows_sides_ ? times_.side_of(0) : Side::unknown;
    const ByteTimes::Stretch stretch = times_.take(match.length);
    Segment segment{
        .kind = kind,
        .frame = {ByteSpan(buffer_).subspan(emitted_, match.length), match.check, match.direction},
        .time = stretch.start,
        .duration = stretch.end - stretch.start,
        .evidence = match.evidence};
    if (channel_.wire_timing && segment.is_intact_frame()) segment.problems = judge_timing(segment, stretch);
    if (knows_sides_ && kind == Kind::frame) check_for_echo(segment, side);
    if (stretch.line_error) segment.problems.add(Problem::line_error);
    if (kind == Kind::frame && framing_->transaction != nullptr)
        segment.conversation.transaction = framing_->transaction(segment.frame.bytes);
    if (kind == Kind::frame) frame_end_ = stretch.end;
    emitted_ += match.length;
    sink_.add(segment);
}

Problems Segmenter::judge_timing(const Segment& segment, const ByteTimes::Stretch& stretch) const {
    const TimeLimits limits = channel_.limits();
    const Duration doubt = 2 * channel_.resolution;
    Problems problems;
    if (limits.pause_in_frame > 0ns && stretch.longest_pause > limits.pause_in_frame + doubt)
        problems.add(Problem::pause_in_frame);
    const Duration least =
        segment.frame.direction == Direction::response ? limits.before_reply : limits.before_request;
    if (frame_end_ && least > 0ns && segment.time - *frame_end_ < least - doubt)
        problems.add(Problem::short_gap);
    return problems;
}

Duration silence_that_ends_a_frame(const Channel& channel) {
    // TCP sends a lost segment again, and may take seconds for it.
    if (channel.relayed) return 10s;
    return std::max<Duration>(400ms, channel.time_on_wire(32)) + channel.resolution;
}

}  // namespace bustap
