#pragma once

// The ways in which a HART message travels. The payload of each runs from the delimiter to the last data
// byte.

#include "decoders/framing.hpp"

namespace bustap::hart {

extern const Framing serial;

// What the framings share: a token-passing frame, with any number of preambles.
Payload open_token_passing(const Frame& frame, std::size_t index, Bytes& storage);
void describe_preambles(const Frame& frame, Description& out);

/// `start` is where the token-passing frame begins.
void describe_checksum(const Frame& frame, std::size_t start, Description& out);

}  // namespace bustap::hart
