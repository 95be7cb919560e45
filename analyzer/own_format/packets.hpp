#pragma once

// A segment of a serial line as a packet of link type 252, and back. docs/formats.md describes them.

#include <optional>

#include "analyzer/own_format/note.hpp"

namespace bustap {

void pack_note(const Note& note, Bytes& packet);

/// For a frame or noise.
void pack_record(const Record& record, const Channel& channel, Bytes& packet);

/// Nothing if the packet is no note of ours. Throws Failure for one from a later format.
std::optional<Note> unpack_note(const UpperPdu& packet);

/// Fills in the frame, which gets no bytes if the packet is not one of ours. Returns null for noise.
const Framing* unpack_frame(const UpperPdu& packet, Segment& segment, Bytes& storage);

/// Nothing if it is just that of the bytes on the wire.
std::optional<Duration> unpack_duration(const UpperPdu& packet);

}  // namespace bustap
