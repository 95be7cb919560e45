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
        : capture_(capture), protocol_asked_(choices.protocol), library_(library), channels_(channels) {}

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

    void read_note(const Note& note, const Packet& packet);
    void apply(const Heading& heading, ChannelIntake& intake);
    void apply_devices(const Heading& heading, ChannelIntake& intake);
    ChannelState& state_of(const ChannelIntake& intake);

    Capture& capture_;
    const Protocol* protocol_asked_;
    const Library& library_;
    ChannelSet& channels_;
    std::map<const ChannelIntake*, ChannelState> states_;
    Duration time_shift_{};
    Problems next_problems_;
    Bytes unwrapped_;
};

}  // namespace bustap
