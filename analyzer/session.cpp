#include "analyzer/session.hpp"

#include "analyzer/wording.hpp"
#include "base/failure.hpp"

namespace bustap {

Session::Session(std::unique_ptr<Source> source, const SessionOptions& options, const Library& library,
                 Notify notify)
    : source_(std::move(source)),
      options_(options),
      notify_(std::move(notify)),
      capture_(source_->info()),
      intake_(capture_, options.choices, library, *this, notify_) {
    if (options.choices.seek_line) search_.emplace(capture_.channels.front());
    if (options.time_limit && capture_.source.live) start_ = std::chrono::system_clock::now();
}

Session::Progress Session::step(Duration patience) {
    if (ended_) return Progress::ended;
    Input input = End{};
    try {
        input = source_->next(patience);
    } catch (const Failure&) {
        ended_ = true;
        intake_.flush();  // what came before the fault is still good
        throw;
    }
    handle(input);
    if (options_.time_limit && capture_.source.live) check_time_limit(std::chrono::system_clock::now());
    if (limit_reached_) stop();
    if (ended_) return Progress::ended;
    return std::holds_alternative<Quiet>(input) ? Progress::idle : Progress::busy;
}

void Session::stop() {
    if (ended_) return;
    search_.reset();
    const bool has_backlog = source_->stop();
    try {
        while (!ended_) handle(has_backlog ? source_->next(std::chrono::seconds(1)) : End{});
    } catch (const Failure&) {
        if (!ended_) handle(End{});  // the source has failed behind the place where it was to stop anyway
    }
}

void Session::handle(const Input& input) {
    ended_ = std::holds_alternative<End>(input);
    intake_.add(input);
    if (search_) seek_line(input);
}

void Session::seek_line(const Input& input) {
    Channel& channel = capture_.channels.front();
    const bool went_round = search_->went_round();
    LineSearch::Step step;
    if (const auto* chunk = std::get_if<Chunk>(&input)) step = search_->add(*chunk);
    if (const auto* quiet = std::get_if<Quiet>(&input); quiet != nullptr && quiet->until)
        step = search_->idle_until(*quiet->until);
    if (std::holds_alternative<Retuned>(input)) step = search_->retuned();
    if (search_->went_round() && !went_round) {
        notify_(
            "no frames at any of the usual settings; going round again. Check whether A and B are swapped, "
            "or give -b.");
    }
    if (step.retune) source_->retune(*step.retune);
    const LineSettings line = step.retune.value_or(channel.line.value_or(LineSettings{}));
    if (step.found) {
        channel.seeking_line = false;
        channel.parity_unknown = channel.parity_unknown && !step.knows_parity;
        notify_("frames check out at " + line_text(line, channel));
        search_.reset();
    } else if (step.retune && !search_->went_round()) {
        notify_(line_text(line, channel));
    }
}

void Session::check_time_limit(Timestamp now) {
    if (!start_) start_ = now;
    limit_reached_ = limit_reached_ || (options_.time_limit && now - *start_ >= *options_.time_limit);
}

void Session::check_order(const Segment& frame) {
    if (frame.channel >= last_frames_.size()) last_frames_.resize(frame.channel + 1U, Timestamp::min());
    Timestamp& last = last_frames_[frame.channel];
    const Duration step_back = last > frame.time ? last - frame.time : Duration{};
    last = frame.time;
    if (step_back == Duration{}) return;
    if (step_back < std::chrono::milliseconds(200) + capture_.channels[frame.channel].resolution ||
        std::exchange(went_back_, true))
        return;
    notify_(
        fmt::format("the time goes back by {} after frame {}, so load and periods will be wrong. Give "
                    "several files oldest first.",
                    duration_text(step_back), frames_));
}

void Session::add(const Segment& segment) {
    if (options_.time_limit && !capture_.source.live && segment.kind != Kind::recalled)
        check_time_limit(segment.time);
    if (segment.kind == Kind::frame) check_order(segment);
    const bool has_all_frames = options_.frame_limit && frames_ >= *options_.frame_limit;
    if (has_all_frames || (limit_reached_ && !capture_.source.live)) return;
    if (segment.kind == Kind::frame && ++frames_ == options_.frame_limit) limit_reached_ = true;
    for (SegmentSink* const sink : sinks_) sink->add(segment);
}

}  // namespace bustap
