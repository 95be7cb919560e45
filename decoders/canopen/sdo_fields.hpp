#pragma once

#include "decoders/canopen/protocol_profile.hpp"
#include "decoders/canopen/sdo_transfer.hpp"

namespace bustap::canopen {

/// `value` is the object's, if the part completes it.
void describe_sdo(ByteSpan frame, const SdoPart& part, ByteSpan value, const CanopenProfile& section,
                  Description& out);

/// Reads an object by the profile or, if that does not have it, under its numbers.
void describe_object(std::uint16_t index, std::uint8_t subindex, Region value, const CanopenProfile& section,
                     Description& out);

}  // namespace bustap::canopen
