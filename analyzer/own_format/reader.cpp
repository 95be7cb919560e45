#include "analyzer/own_format/reader.hpp"

#include <algorithm>

#include "analyzer/assignment.hpp"
#include "analyzer/own_format/column_words.hpp"
#include "base/failure.hpp"

namespace bustap {

namespace {

/// A heading that names none has the usual one, or if it is relayed, the one for networks.
const Framing* framing_of(const Heading& heading, const Protocol& protocol) {
    const auto is_meant = [&](const Framing* framing) {
        return heading.framing.empty() ? heading.traits.relayed && framing->port != 0
                                       : framing->name == heading.framing;
    };
    const auto found = std::ranges::find_if(protocol.framings, is_meant);
    return found != protocol.framings.end() ? *found : protocol.usual_framing();
}

}  // namespace

OwnFormatReader::ChannelState& OwnFormatReader::state_of(const ChannelIntake& intake) {
    return states_
        .try_emplace(&intake, ChannelState{.assignments_asked = intake.channel().assignments.size()})
        .first->second;
}

bool OwnFormatReader::read(const Packet& packet) {
    const UpperPdu pdu = read_upper_pdu(packet.bytes);
    if (const auto note = unpack_note(pdu)) return read_note(*note, packet), true;
    if (!turn_to(packet.interface)) return true;
    Segment segment{.time = packet.time - time_shift_};
    const Framing* const framing = unpack(pdu, packet, segment);
    if (segment.frame.bytes.empty()) return false;
    if (state_->is_reframed) {
        intake_->add(Chunk{segment.frame.bytes, segment.time, segment.end(),
                           segment.problems.has(Problem::line_error)});
    } else {
        intake_->add_framed(segment.kind == Kind::noise ? nullptr : framing, segment);
    }
    if (!next_packet_.empty()) next_packet_ = {};
    return true;
}

/// False if that channel is passed over.
bool OwnFormatReader::turn_to(std::string_view interface) {
    if (state_ != nullptr && interface == interface_) return true;
    interface_ = interface;
    intake_ = channels_.open(interface, capture_.source);
    state_ = intake_ != nullptr ? &state_of(*intake_) : nullptr;
    return state_ != nullptr;
}

const Framing* OwnFormatReader::unpack(const UpperPdu& pdu, const Packet& packet, Segment& segment) {
    if (pdu.dissector == "data" && unpack_option(packet.option, segment))
        return segment.frame.bytes = pdu.payload, state_->framing;
    const Framing* const framing = unpack_segment(pdu, state_->framing, segment, unwrapped_);
    if (segment.frame.bytes.empty() || unpack_option(packet.option, segment)) return framing;

    // It is of format 1, or an editor has dropped the option.
    const Channel& channel = intake_->channel();
    segment.problems = next_packet_.problems.among(line_problems);
    if (!next_packet_.raw.empty()) segment.frame.bytes = next_packet_.raw;
    if (next_packet_.conversation) segment.conversation = *next_packet_.conversation;
    segment.duration =
        read_duration_column(pdu.info_column)
            .value_or(channel.is_timed() ? channel.time_on_wire(segment.frame.bytes.size()) : Duration{});
    return framing;
}

void OwnFormatReader::read_note(const Note& note, const Packet& packet) {
    // Only a CAN channel has its notes on another interface.
    ChannelIntake* const intake = note.channel.empty()
                                      ? channels_.open(packet.interface, capture_.source)
                                      : channels_.open(note.channel, capture_.source.for_can());
    next_packet_ = intake != nullptr ? note.next_packet : PacketDetails{};
    if (note.heading) time_shift_ = note.heading->time_shift;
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
    const ChannelTraits& stored = heading.traits;
    channel.clock = stored.clock;
    channel.resolution = stored.resolution;
    channel.wire_timing = stored.wire_timing;
    channel.relayed = stored.relayed;
    if (!capture_.source.line) {
        channel.line = stored.line;
        channel.can_bit_rate = stored.can_bit_rate;
        channel.parity_unknown = heading.parity_unknown;
    }
    capture_.has_several_channels =
        capture_.has_several_channels || (heading.is_one_of_several && !has_chosen_one_channel_);
    apply_devices(heading, intake);
    for (const TapWarning& warning : heading.tap_warnings) intake.keep(warning);

    const Protocol* const protocol = find_protocol(heading.protocol);
    state.is_reframed = protocol_asked_ != nullptr && protocol_asked_ != protocol &&
                        protocol_asked_->medium == Medium::serial;
    if (protocol == nullptr || protocol->medium != channel.medium) return;
    state.framing = framing_of(heading, *protocol);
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
