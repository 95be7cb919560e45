#pragma once

// DP-V1: reads and writes of records beside the cyclic data, and the connections of a class 2 master.

#include <cstdint>

#include "decoders/profibus/protocol_profile.hpp"

namespace bustap::profibus {

/// A slave acknowledges a request first, and gives the result to one of the empty polls that follow.
struct AcyclicRequest {
    static AcyclicRequest of(ByteSpan data);

    std::uint8_t service = 0;  ///< 0: there is none
    std::uint8_t slot = 0;
    std::uint8_t index = 0;
};

/// `open` is the request that a poll, an acknowledgement or a result belongs to.
void describe_acyclic(Region data, bool is_request, const AcyclicRequest& open,
                      const ProfibusProfile& section, Description& out);

}  // namespace bustap::profibus
