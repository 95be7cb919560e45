#pragma once

#include <map>
#include <set>
#include <string>

#include "analyzer/intake/channel_set.hpp"
#include "analyzer/own_format/packets.hpp"

namespace bustap {

/// Reads the packets that bustap itself writes, and restores their channels. docs/formats.md describes them.
class OwnFormatReader {
public:
    OwnFormatReader(Capture& capture, const Choices& choices, const Library& library, ChannelSet& channels)
        : capture_(capture),
          protocol_asked_(choices.protocol),
          has_chosen_one_channel_(choices.channels.size() == 1),
          library_(library),
          channels_(channels) {}

    /// False if the packet is not one of ours. Throws Failure for one from a later format.
    bool read(const Packet& packet);

    /// What the writer has added to all times.
    Duration time_shift() const { return time_shift_; }

private:
    struct ChannelState {
        const Framing* framing = nullptr;  ///< with which it was written
        bool is_reframed = false;          ///< the user names another protocol
        std::size_t assignments_asked = 0;
        std::set<std::string> devices_read;
    };

    bool turn_to(std::string_view interface);
    const Framing* unpack(const UpperPdu& pdu, const Packet& packet, Segment& segment);
    void read_note(const Note& note, const Packet& packet);
    void apply(const Heading& heading, ChannelIntake& intake);
    void apply_devices(const Heading& heading, ChannelIntake& intake);
    ChannelState& state_of(const ChannelIntake& intake);

    Capture& capture_;
    const Protocol* protocol_asked_;
    bool has_chosen_one_channel_;
    const Library& library_;
    ChannelSet& channels_;
    std::map<const ChannelIntake*, ChannelState> states_;
    Duration time_shift_{};
    PacketDetails next_packet_;
    std::string interface_;  ///< of the last packet
    ChannelIntake* intake_ = nullptr;
    ChannelState* state_ = nullptr;  ///< null before the first packet, and if its channel is passed over
    Bytes unwrapped_;
};

}  // namespace bustap
