#pragma once

// A segment of a serial line as a packet of link type 252, and back. docs/formats.md describes them.

#include <optional>

#include "analyzer/own_format/note.hpp"

namespace bustap {

void pack_note(const Note& note, int format, Bytes& packet);

/// Nothing if the packet is no note of ours. Throws Failure for one from a later format.
std::optional<Note> unpack_note(const UpperPdu& packet);

/// Appends a frame or noise. Returns what `unpack_segment` would not give back.
PacketDetails pack_segment(const Record& record, const Framing* framing, Bytes& packet);

/// Fills in the segment's kind, frame and conversation; the frame gets no bytes if the packet is not one of
/// ours. `expected` is the channel's framing, if that is known. Returns the frame's own.
const Framing* unpack_segment(const UpperPdu& packet, const Framing* expected, Segment& segment,
                              Bytes& storage);

/// Format 2 keeps all that a record has beside its bytes in an option of the packet.
void pack_option(const Record& record, ByteSpan raw, Bytes& option);

/// False if the option is too short.
bool unpack_option(ByteSpan option, Segment& segment);

}  // namespace bustap
