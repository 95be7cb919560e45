#include "analyzer/intake/intake.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace bustap {

Intake::Intake(Capture& capture, const Choices& choices, const Library& library, SegmentSink& sink,
               Notify notify)
    : capture_(capture),
      notify_(std::move(notify)),
      channels_asked_(choices.channels),
      order_(capture, sink),
      comments_(capture, order_, notify_),
      channels_(capture, choices, comments_, notify_),
      own_format_(capture, choices, library, channels_),
      streams_(
          choices,
          [this](const OnChannel& channel) { return open_in_time_order(channel.name, channel.traits); },
          notify_) {}

void Intake::add(const Input& input) {
    std::visit([this](const auto& content) { take(content); }, input);
}

ChannelIntake* Intake::current() {
    if (!current_) current_ = channels_.open("", capture_.source);
    return *current_;
}

ChannelIntake* Intake::open_in_time_order(std::string_view name, const ChannelTraits& traits) {
    const std::size_t known = channels_.all().size();
    ChannelIntake* const channel = channels_.open(name, traits);
    if (channels_.all().size() > known && !traits.live) order_.begin_holding();
    return channel;
}

void Intake::take(const OnChannel& channel) {
    current_ = open_in_time_order(channel.name, channel.traits);
}

void Intake::take(const Chunk& chunk) {
    if (chunk.bytes.empty() || current() == nullptr) return;
    current()->add(chunk);
    note_time(chunk.start);
}

void Intake::take(CanFrame frame) {
    if (current() == nullptr) return;
    frame.time -= own_format_.time_shift();
    current()->add(frame);
    note_time(frame.time);
}

void Intake::take(const Packet& packet) {
    if (!own_format_.read(packet)) ++foreign_packets_;
}

void Intake::take(const StreamPart& part) {
    streams_.add(part);
    if (!part.chunk.bytes.empty()) note_time(part.chunk.start);
}

void Intake::take(Comment comment) {
    comment.time -= own_format_.time_shift();
    if (is_chosen(channels_asked_, comment.channel)) comments_.expect(comment);
}

/// A quiet channel must hand over what it holds before the busy ones have pushed its time out of the merge.
void Intake::note_time(Timestamp time) {
    constexpr unsigned interval = 1024;
    if (++inputs_since_idle_ < interval || !order_.is_half_full()) return;
    inputs_since_idle_ = 0;
    idle_until(time);
}

void Intake::idle_until(Timestamp time) {
    streams_.idle_until(time);
    for (ChannelIntake& channel : channels_.all()) channel.idle_until(time);
}

void Intake::take(const Quiet& quiet) {
    if (quiet.until) idle_until(*quiet.until);
    order_.flush();
}

void Intake::flush() {
    streams_.finish();
    for (ChannelIntake& channel : channels_.all()) channel.flush();
    order_.flush();
}

void Intake::take(const End& /*end*/) {
    streams_.finish();
    for (ChannelIntake& channel : channels_.all()) channel.finish();
    order_.flush();
    comments_.finish();
    channels_.finish();
    if (foreign_packets_ > 0)
        notify_(fmt::format("skipped {} with no fieldbus traffic", counted(foreign_packets_, "packet")));
    if (std::ranges::none_of(channels_.all(), &ChannelIntake::has_traffic) && !capture_.source.live)
        notify_(fmt::format("{} holds no bus traffic", capture_.source.name));
}

}  // namespace bustap
