#pragma once

// What Wireshark shows in its columns for a packet that it does not dissect. Format 1 has nowhere else to
// keep these facts, so its reader takes them from the words, and the words can never change.

#include <optional>
#include <string>

#include "analyzer/segment.hpp"
#include "decoders/protocol.hpp"

namespace bustap {

/// "HART response, bad checksum", or "noise".
std::string protocol_column(const Segment& segment, const Framing* framing);

/// Fills in the kind, the check and the direction. False if the words are not ours.
bool read_protocol_column(std::string_view column, Segment& segment, const Protocol*& protocol);

/// "lasted 1042000 ns"
std::string duration_column(Duration duration);
std::optional<Duration> read_duration_column(std::string_view column);

}  // namespace bustap
