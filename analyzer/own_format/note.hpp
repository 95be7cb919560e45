#pragma once

// What a packet cannot carry goes into a note: a packet of JSON. docs/formats.md describes it.

#include <optional>
#include <string>
#include <vector>

#include "analyzer/dissector.hpp"

namespace bustap {

/// Format 1 is a pcap, and format 2 a pcapng.
inline constexpr int newest_format = 2;

/// Opens every file, and comes again when something in it changes.
struct Heading {
    std::string source;
    ChannelTraits traits{.clock = Clock::calendar};
    Duration time_shift{};  ///< added to all times, since a pcap has none before 1970
    bool parity_unknown = false;
    bool is_one_of_several = false;
    std::string protocol;
    std::string framing;
    std::vector<std::string> devices;  ///< as for --device
    std::vector<TapWarning> tap_warnings;
    std::vector<KeptFrame> recalled;  ///< exchanges from before the file began
};

/// What a record has, and its packet does not give back.
struct PacketDetails {
    Problems problems;
    Bytes raw;  ///< empty if they follow from the packet
    std::optional<Conversation> conversation;

    bool empty() const { return problems.empty() && raw.empty() && !conversation; }
};

struct Note {
    std::string channel;  ///< if it is another than that of the note's interface
    std::optional<Heading> heading;
    PacketDetails next_packet;

    std::optional<Kind> event;
    std::string text;
    std::optional<std::uint64_t> lost_bytes;
};

std::string write_note(const Note& note, int format);

/// Nothing if it is not one of ours. Throws Failure for one from a later format.
std::optional<Note> read_note(std::string_view json);

}  // namespace bustap
