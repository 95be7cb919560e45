#pragma once

// The ways in which a HART message travels. The payload of each runs from the delimiter to the last data
// byte.

#include "decoders/framing.hpp"

namespace bustap::hart {

extern const Framing serial;
extern const Framing bare;
extern const Framing ip;

// What the framings share: a token-passing frame, with any number of preambles.
Payload open_token_passing(const Frame& frame, std::size_t index, Bytes& storage);
void describe_preambles(const Frame& frame, Description& out);

/// `start` is where the token-passing frame begins.
void describe_checksum(const Frame& frame, std::size_t start, Description& out);

/// Wireshark knows HART only as HART-IP, so a token-passing frame goes to it inside such a message.
void wrap_as_ip(const Frame& frame, Conversation conversation, Bytes& packet);
Frame unwrap_from_ip(const UpperPdu& packet, Conversation& conversation, Bytes& storage);

}  // namespace bustap::hart
