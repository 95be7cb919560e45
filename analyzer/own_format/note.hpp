#pragma once

// What a packet cannot carry goes into a note: a packet of JSON. docs/formats.md describes it.

#include <optional>
#include <string>
#include <vector>

#include "analyzer/dissector.hpp"

namespace bustap {

inline constexpr int pcap_format_version = 1;

/// Opens every file, and comes again when something in it changes.
struct Heading {
    std::string source;
    Clock clock = Clock::calendar;
    Duration resolution{};
    Duration time_shift{};  ///< added to all times, since a pcap has none before 1970
    bool wire_timing = false;
    bool relayed = false;
    std::optional<LineSettings> line;
    bool parity_unknown = false;
    std::string protocol;
    std::vector<std::string> devices;  ///< as for --device
    std::vector<TapWarning> tap_warnings;
    std::vector<KeptFrame> recalled;  ///< the exchanges from before the file began
};

struct Note {
    std::optional<Heading> heading;
    Problems problems;  ///< of the next packet

    std::optional<Kind> event;
    std::string text;
    std::optional<std::uint64_t> lost_bytes;
};

std::string write_note(const Note& note);

/// Nothing if it is not one of ours. Throws Failure for one from a later format.
std::optional<Note> read_note(std::string_view json);

}  // namespace bustap
