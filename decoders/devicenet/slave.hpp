#pragma once

#include <array>
#include <cstdint>

#include "decoders/devicenet/explicit_message.hpp"
#include "decoders/devicenet/reassembly.hpp"

namespace bustap::devicenet {

/// One direction of a slave's I/O. Nothing in an I/O frame says how it is laid out, or even whether it is a
/// fragment.
struct IoDirection {
    std::uint16_t assembly = 0;  ///< 0 if it is not known
    std::uint16_t size = 0;
    Reassembly reassembly;

    bool is_fragmented() const { return size > 8; }
};

/// What explicit messages have revealed about a slave.
struct Slave {
    /// From a whole reply to `question`.
    void learn(ByteSpan reply);

    /// Drops the open question and the fragments so far.
    void forget_order();

    BodyFormat format = BodyFormat::unknown;
    Question question;                             ///< the latest
    Bytes written;                                 ///< its data, if it sets an attribute
    std::array<Reassembly, 2> explicit_fragments;  ///< of requests and of replies
    IoDirection inputs;
    IoDirection outputs;
    bool is_online = false;
};

/// By the assembly if that is known, or else by the only one of the profile's that has this size.
void describe_io(Region data, bool is_output, std::uint16_t assembly, const DevicenetProfile& section,
                 Description& out);

}  // namespace bustap::devicenet
