#include "analyzer/own_format/reader.hpp"

#include <algorithm>

#include "analyzer/assignment.hpp"
#include "base/failure.hpp"

namespace bustap {

OwnFormatReader::ChannelState& OwnFormatReader::state_of(const ChannelIntake& intake) {
    return states_
        .try_emplace(&intake, ChannelState{.assignments_asked = intake.channel().assignments.size()})
        .first->second;
}

bool OwnFormatReader::read(const Packet& packet) {
    const UpperPdu pdu = read_upper_pdu(packet.bytes);
    if (const auto note = unpack_note(pdu)) return read_note(*note, packet), true;
    ChannelIntake* const intake = channels_.open("", capture_.source);
    if (intake == nullptr) return true;
    const Channel& channel = intake->channel();
    Segment segment{.time = packet.time - time_shift_};
    const Framing* const framing = unpack_frame(pdu, segment, unwrapped_);
    if (segment.frame.bytes.empty()) return false;
    segment.duration = unpack_duration(pdu).value_or(
        channel.is_timed() ? channel.time_on_wire(segment.frame.bytes.size()) : Duration{});
    segment.problems = std::exchange(next_problems_, {}).among(line_problems);
    if (state_of(*intake).is_reframed) {
        intake->add(Chunk{segment.frame.bytes, segment.time, segment.end(),
                          segment.problems.has(Problem::line_error)});
    } else {
        intake->add_framed(framing, segment);
    }
    return true;
}

void OwnFormatReader::read_note(const Note& note, const Packet& packet) {
    ChannelIntake* const intake = channels_.open("", capture_.source);
    next_problems_ = note.problems;
    if (intake == nullptr) return;
    if (note.heading) apply(*note.heading, *intake);
    if (note.event)
        intake->add_event({.kind = *note.event,
                           .time = packet.time - time_shift_,
                           .text = note.text,
                           .lost_bytes = note.lost_bytes});
}

void OwnFormatReader::apply(const Heading& heading, ChannelIntake& intake) {
    ChannelState& state = state_of(intake);
    Channel& channel = intake.change();
    channel.clock = heading.clock;
    channel.resolution = heading.resolution;
    channel.wire_timing = heading.wire_timing;
    channel.relayed = heading.relayed;
    if (!capture_.source.line) channel.line = heading.line;
    channel.parity_unknown = !capture_.source.line && heading.parity_unknown;
    time_shift_ = heading.time_shift;
    apply_devices(heading, intake);
    for (const TapWarning& warning : heading.tap_warnings) intake.keep(warning);

    const Protocol* const protocol = find_protocol(heading.protocol);
    state.is_reframed = protocol_asked_ != nullptr && protocol_asked_ != protocol;
    if (protocol == nullptr || protocol->medium != channel.medium) return;
    state.framing = protocol->usual_framing();
    if (!channel.is_identified() && (channel.protocol == nullptr || channel.protocol == protocol))
        intake.adopt(*protocol, state.framing);
    if (channel.protocol != protocol || channel.framing != state.framing) return;
    for (const KeptFrame& frame : heading.recalled) intake.recall(frame.frame());
}

void OwnFormatReader::apply_devices(const Heading& heading, ChannelIntake& intake) {
    ChannelState& state = state_of(intake);
    for (const std::string& device : heading.devices) {
        if (state.devices_read.size() >= Devices::limit || !state.devices_read.insert(device).second)
            continue;
        try {
            const Assignment assignment = from_string(device, library_);
            const auto overrules = [&](const Assignment& own) {
                return (own.profile == nullptr) == (assignment.profile == nullptr) &&
                       (!own.address || own.address == assignment.address);
            };
            if (std::ranges::none_of(std::span(intake.channel().assignments).first(state.assignments_asked),
                                     overrules))
                intake.change().assignments.push_back(assignment);
        } catch (const Failure&) {
            intake.notify(
                fmt::format("the capture was made with --device {}, and that profile is not here; load it "
                            "with --profile FILE",
                            device));
        }
    }
}

}  // namespace bustap
