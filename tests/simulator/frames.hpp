#pragma once

// Frames as a device would build them. They share no code with the decoders, so that one can check the other.

#include <cstdint>
#include <string_view>

#include "base/bytes.hpp"

namespace bustap::sim {

/// From pairs of hex digits. Throws if it is anything else.
Bytes hex(std::string_view text);

Bytes operator+(Bytes first, const Bytes& second);

/// Big-endian.
Bytes float_bytes(float value);

/// `address` has one byte or five; `kind` is 2 for a request, 6 for a reply and 1 for a burst.
Bytes hart(std::uint8_t kind, const Bytes& address, std::uint8_t command, const Bytes& data,
           std::size_t preambles = 2);

/// From the primary master, to a polling address.
Bytes hart_request(int address, std::uint8_t command, std::string_view data = "");

/// The data begins with the two status bytes.
Bytes hart_reply(int address, std::uint8_t command, std::string_view data);

/// Adds the CRC.
Bytes modbus(Bytes body);
Bytes modbus(std::string_view body);

/// From the destination to the last data byte; the length picks the start delimiter.
Bytes profibus(const Bytes& body);
Bytes profibus(std::string_view body);

/// With one bit flipped in the byte that is `from_end` before the last.
Bytes damaged(Bytes frame, std::size_t from_end = 2);

}  // namespace bustap::sim
