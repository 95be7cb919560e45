#include "analyzer/intake/intake.hpp"

#include <algorithm>

#include "analyzer/assignment.hpp"
#include "base/failure.hpp"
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

Intake::Intake(CaptureInfo& capture, const Library& library, SegmentSink& sink, Notify notify)
    : capture_(capture),
      library_(library),
      sink_(capture, sink),
      notify_(std::move(notify)),
      asked_(capture),
      serial_(capture, sink_,
              [this](const Framing& framing) { adopt_detected(*framing.protocol, &framing); }),
      tunnels_([this](const Protocol& protocol, Segment segment) {
          capture_.relayed = true;
          add_framed(*protocol.usual_framing(), segment);
      }) {
    if (capture.protocol != nullptr) adopt(*std::exchange(capture.protocol, nullptr), nullptr);
}

void Intake::adopt(const Protocol& protocol, const Framing* framing) {
    sink_.flush();
    capture_.framing = framing;
    ++capture_.revision;
    if (std::exchange(capture_.protocol, &protocol) != nullptr) return;
    for (const Assignment& assignment : asked_.assignments) {
        if (assignment.profile == nullptr || assignment.profile->section(protocol) != nullptr) continue;
        notify_(fmt::format("--device {} has no effect: that profile says nothing about {}",
                            to_string(assignment), protocol.title));
    }
}

void Intake::adopt_detected(const Protocol& protocol, const Framing* framing) {
    if (protocol.is_plain_can()) {
        notify_(
            "cannot tell from these frames which protocol they are, so they are shown as plain CAN; name it "
            "with -p");
    } else if (capture_.protocol == nullptr || framing != protocol.usual_framing()) {
        notify_(fmt::format("detected {} (-p {})", framing != nullptr ? framing->title : protocol.title,
                            protocol.name));
    }
    adopt(protocol, framing);
    can_.hand_over(sink_);
}

void Intake::add(Chunk chunk) {
    if (chunk.bytes.empty()) return;
    // A log gives one time for many bytes.
    if (chunk.start == chunk.end && capture_.is_timed() && !capture_.live)
        chunk.end += capture_.time_on_wire(chunk.bytes.size());
    serial_.add(chunk);
}

void Intake::add(const CanFrame& frame) {
    found_any_ = true;
    const Segment segment{.frame = {.bytes = frame.data, .can = frame.header}, .time = frame.time};
    if (capture_.protocol != nullptr) {
        sink_.add(segment);
    } else if (const Protocol* const protocol = can_.add(segment)) {
        adopt_detected(*protocol);
    } else if (capture_.live) {
        add(Quiet{frame.time});
    }
}

void Intake::add(const Datagram& payload) {
    if (!tunnels_.add(payload)) ++foreign_packets_;
}

void Intake::add(const Retuned& retuned) {
    serial_.flush(FramingTrial::Proof::enough);
    sink_.flush();
    capture_.line = retuned.line;
    capture_.can_bit_rate = retuned.can_bit_rate;
    ++capture_.revision;
}

void Intake::add(const TapWarning& warning) {
    notify_(fmt::format("warning: {} {}", warning.text, warning.advice));
    keep(warning);
}

void Intake::keep(const TapWarning& warning) {
    if (capture_.tap_warnings.size() == most_tap_warnings ||
        std::ranges::count(capture_.tap_warnings, warning) > 0)
        return;
    capture_.tap_warnings.push_back({printable(warning.text), printable(warning.advice), warning.is_certain});
    ++capture_.revision;
}

void Intake::add(const CaptureEvent& event) {
    add_event({.kind = kind_of(event.kind),
               .time = event.time,
               .text = printable(event.text),
               .lost_bytes = event.lost_bytes});
}

void Intake::add_event(const Segment& event) {
    serial_.flush(FramingTrial::Proof::anything);
    if (event.breaks_capture()) serial_.forget_order();
    if (capture_.protocol == nullptr && can_.oldest()) {
        if (const Protocol* const protocol = can_.add(event)) adopt_detected(*protocol);
    } else {
        sink_.add(event);
    }
}

void Intake::add(const Quiet& quiet) {
    if (!quiet.until) return;
    if (capture_.protocol == nullptr &&
        *quiet.until - can_.oldest().value_or(*quiet.until) > longest_can_hold) {
        adopt_detected(can_.conclude());
    }
    // A reply that has begun to arrive is not missing.
    if (serial_.idle_until(*quiet.until) && sink_.idle_until(*quiet.until) && !can_.oldest() && capture_.live)
        sink_.add({.kind = Kind::timeout, .time = *quiet.until});
}

void Intake::flush() {
    serial_.flush(FramingTrial::Proof::anything);
    if (capture_.protocol == nullptr && can_.oldest()) adopt_detected(can_.conclude());
    sink_.flush();
}

void Intake::add(const End& /*end*/) {
    flush();
    if (capture_.protocol == nullptr && serial_.bytes() > 0) {
        notify_(
            fmt::format("no protocol found in {}. Check the bit rate and parity, and whether A and B are "
                        "swapped; -T report ranks these causes, and -p names the protocol.",
                        counted(serial_.bytes(), "byte")));
    }
    if (foreign_packets_ > 0)
        notify_(fmt::format("skipped {} with no fieldbus traffic", counted(foreign_packets_, "packet")));
    if (!found_any_ && serial_.bytes() == 0 && !capture_.live)
        notify_(fmt::format("{} holds no bus traffic", capture_.name));
}

void Intake::add(const Packet& packet) {
    const UpperPdu pdu = read_upper_pdu(packet.bytes);
    Segment segment{.time = packet.time - time_shift_};
    const Framing* const framing = unpack_frame(pdu, segment, unwrapped_);
    if (!segment.frame.bytes.empty()) {
        const Duration nominal =
            capture_.is_timed() ? capture_.time_on_wire(segment.frame.bytes.size()) : 0ns;
        segment.duration = unpack_duration(pdu).value_or(nominal);
        add_unpacked(framing, segment);
    } else if (const auto note = unpack_note(pdu)) {
        add_note(*note, packet.time);
    } else {
        ++foreign_packets_;
    }
}

void Intake::add_unpacked(const Framing* framing, Segment& segment) {
    segment.problems = std::exchange(next_problems_, {}).among(line_problems);
    if (reframing_) {
        serial_.add(
            {segment.frame.bytes, segment.time, segment.end(), segment.problems.has(Problem::line_error)});
    } else if (framing != nullptr) {
        add_framed(*framing, segment);
    } else {
        found_any_ = true;
        segment.kind = Kind::noise;
        sink_.add(segment);
    }
}

void Intake::add_framed(const Framing& framing, Segment& segment) {
    found_any_ = true;
    serial_.flush(FramingTrial::Proof::anything);
    if (capture_.protocol == nullptr ||
        (capture_.protocol == framing.protocol && capture_.framing == nullptr))
        adopt(*framing.protocol, &framing);
    if (capture_.protocol != framing.protocol && segment.kind == Kind::frame) segment.kind = Kind::noise;
    sink_.add(segment);
}

void Intake::add_note(const Note& note, Timestamp time) {
    if (note.heading) apply(*note.heading);
    next_problems_ = note.problems;
    if (note.event)
        add_event({.kind = *note.event,
                   .time = time - time_shift_,
                   .text = note.text,
                   .lost_bytes = note.lost_bytes});
}

void Intake::apply(const Heading& heading) {
    sink_.flush();
    capture_.clock = heading.clock;
    capture_.resolution = heading.resolution;
    capture_.wire_timing = heading.wire_timing;
    capture_.relayed = heading.relayed;
    if (!asked_.line) capture_.line = heading.line;
    capture_.parity_unknown = !asked_.line && heading.parity_unknown;
    ++capture_.revision;
    time_shift_ = heading.time_shift;
    apply_devices(heading);
    for (const TapWarning& warning : heading.tap_warnings) keep(warning);

    const Protocol* const protocol = find_protocol(heading.protocol);
    if (protocol != nullptr && protocol->medium == Medium::serial && capture_.framing == nullptr &&
        (capture_.protocol == nullptr || capture_.protocol == protocol))
        adopt(*protocol, protocol->usual_framing());
    reframing_ = asked_.protocol != nullptr && asked_.protocol != protocol;
    if (protocol == nullptr || capture_.protocol != protocol) return;
    serial_.flush(FramingTrial::Proof::anything);
    for (const KeptFrame& frame : heading.recalled)
        sink_.add({.kind = Kind::recalled, .frame = frame.frame()});
}

void Intake::apply_devices(const Heading& heading) {
    for (const std::string& device : heading.devices) {
        if (devices_read_.size() >= Devices::limit || !devices_read_.insert(device).second) continue;
        try {
            const Assignment assignment = from_string(device, library_);
            const auto overrules = [&](const Assignment& own) {
                return (own.profile == nullptr) == (assignment.profile == nullptr) &&
                       (!own.address || own.address == assignment.address);
            };
            if (std::ranges::none_of(asked_.assignments, overrules))
                capture_.assignments.push_back(assignment);
        } catch (const Failure&) {
            notify_(
                fmt::format("the capture was made with --device {}, and that profile is not here; load it "
                            "with --profile FILE",
                            device));
        }
    }
}

}  // namespace bustap
