#include "analyzer/intake/channel_intake.hpp"

#include <algorithm>

#include "analyzer/assignment.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

constexpr Duration longest_can_hold = 3s;
constexpr std::size_t most_tap_warnings = 16;

Kind kind_of(CaptureEvent::Kind kind) {
    if (kind == CaptureEvent::Kind::gap) return Kind::gap;
    return kind == CaptureEvent::Kind::port_lost ? Kind::port_lost : Kind::port_back;
}

}  // namespace

ChannelIntake::ChannelIntake(Capture& capture, ChannelIndex index, SegmentSink& sink, const Notify& notify)
    : capture_(capture),
      channel_(capture.channels[index]),
      index_(index),
      next_(sink),
      notify_(notify),
      sink_(channel_, index == 0 ? sink : static_cast<SegmentSink&>(*this)),
      serial_(channel_, sink_,
              [this](const Framing& framing) { adopt_detected(*framing.protocol, &framing); }) {
    if (channel_.protocol != nullptr) check_assignments(*channel_.protocol);
}

/// Segments are made for channel 0, so those of the others pass through here.
void ChannelIntake::add(const Segment& segment) {
    Segment own = segment;
    own.channel = index_;
    next_.add(own);
}

void ChannelIntake::notify(const std::string& text) const {
    notify_(capture_.has_several_channels ? fmt::format("{}: {}", channel_.name, text) : text);
}

Channel& ChannelIntake::change() {
    sink_.flush();
    capture_.note_change(channel_);
    return channel_;
}

void ChannelIntake::adopt(const Protocol& protocol, const Framing* framing) {
    if (channel_.protocol == nullptr) check_assignments(protocol);
    change().protocol = &protocol;
    channel_.framing = framing;
    channel_.relayed = channel_.relayed || (framing != nullptr && framing->port != 0);
}

void ChannelIntake::check_assignments(const Protocol& protocol) const {
    for (const Assignment& assignment : channel_.assignments) {
        if (assignment.profile == nullptr || assignment.profile->section(protocol) != nullptr) continue;
        notify(fmt::format("--device {} has no effect: that profile says nothing about {}",
                           to_string(assignment), protocol.title));
    }
}

void ChannelIntake::adopt_detected(const Protocol& protocol, const Framing* framing) {
    if (protocol.is_plain_can()) {
        notify(
            "cannot tell from these frames which protocol they are, so they are shown as plain CAN; name it "
            "with -p");
    } else if (channel_.protocol == nullptr || framing != protocol.usual_framing()) {
        notify(fmt::format("detected {} (-p {})", framing != nullptr ? framing->title : protocol.title,
                           protocol.name));
    }
    adopt(protocol, framing);
    can_.hand_over(sink_);
}

void ChannelIntake::add(Chunk chunk) {
    // A log gives one time for many bytes.
    if (chunk.start == chunk.end && channel_.is_timed() && !channel_.live)
        chunk.end += channel_.time_on_wire(chunk.bytes.size());
    serial_.add(chunk);
}

void ChannelIntake::add(const CanFrame& frame) {
    has_frames_ = true;
    const Segment segment{.frame = {.bytes = frame.data, .can = frame.header}, .time = frame.time};
    if (channel_.protocol != nullptr) {
        sink_.add(segment);
    } else if (const Protocol* const protocol = can_.add(segment)) {
        adopt_detected(*protocol);
    } else if (channel_.live) {
        idle_until(frame.time);
    }
}

void ChannelIntake::add(const Retuned& retuned) {
    serial_.flush(FramingTrial::Proof::enough);
    change().line = retuned.line;
    channel_.can_bit_rate = retuned.can_bit_rate;
}

void ChannelIntake::add(const TapWarning& warning) {
    notify_(fmt::format("warning: {} {}", warning.text, warning.advice));
    keep(warning);
}

void ChannelIntake::keep(const TapWarning& warning) {
    const TapWarning safe{printable(warning.text), printable(warning.advice), warning.is_certain};
    if (channel_.tap_warnings.size() < most_tap_warnings &&
        std::ranges::count(channel_.tap_warnings, safe) == 0)
        change().tap_warnings.push_back(safe);
}

void ChannelIntake::add(const CaptureEvent& event) {
    add_event({.kind = kind_of(event.kind),
               .time = event.time,
               .text = printable(event.text),
               .lost_bytes = event.lost_bytes});
}

void ChannelIntake::add_event(const Segment& event) {
    serial_.flush(FramingTrial::Proof::anything);
    if (event.breaks_capture()) serial_.forget_order();
    if (channel_.protocol == nullptr && can_.oldest()) {
        if (const Protocol* const protocol = can_.add(event)) adopt_detected(*protocol);
    } else {
        sink_.add(event);
    }
}

void ChannelIntake::add_framed(const Framing* framing, Segment& segment) {
    has_frames_ = true;
    if (serial_.bytes() > 0) serial_.flush(FramingTrial::Proof::anything);
    const bool may_adopt =
        framing != nullptr && channel_.framing == nullptr && channel_.medium == Medium::serial;
    if (may_adopt && (channel_.protocol == nullptr || channel_.protocol == framing->protocol))
        adopt(*framing->protocol, framing);
    if (framing == nullptr || channel_.framing != framing) segment.kind = Kind::noise;
    sink_.add(segment);
}

void ChannelIntake::recall(const Frame& frame) {
    flush();
    sink_.add({.kind = Kind::recalled, .frame = frame});
}

void ChannelIntake::idle_until(Timestamp time) {
    if (channel_.protocol == nullptr && time - can_.oldest().value_or(time) > longest_can_hold)
        adopt_detected(can_.conclude());
    // A reply that has begun to arrive is not missing.
    if (serial_.idle_until(time) && sink_.idle_until(time) && !can_.oldest() && channel_.live)
        sink_.add({.kind = Kind::timeout, .time = time});
}

void ChannelIntake::flush() {
    serial_.flush(FramingTrial::Proof::anything);
    if (channel_.protocol == nullptr && can_.oldest()) adopt_detected(can_.conclude());
    sink_.flush();
}

void ChannelIntake::finish() {
    flush();
    if (!channel_.is_timed() && channel_.framing != nullptr && channel_.framing->transaction != nullptr)
        sink_.add({.kind = Kind::timeout});
    if (channel_.protocol == nullptr && serial_.bytes() > 0) {
        notify(fmt::format("no protocol found in {}. {}", counted(serial_.bytes(), "byte"),
                           channel_.relayed
                               ? "-x shows them, and -p names the protocol."
                               : "Check the bit rate and parity, and whether A and B are swapped; -T report "
                                 "ranks these causes, and -p names the protocol."));
    }
}

}  // namespace bustap
