#pragma once

// The fields that every telegram has, whatever its service.

#include "decoders/profibus/protocol_profile.hpp"
#include "decoders/profibus/telegram.hpp"

namespace bustap::profibus {

/// From the start delimiter to the service access points.
void describe_header(const Frame& frame, const Telegram& telegram, const ProfibusProfile& section,
                     Description& out);

/// The checksum, or what is wrong with a damaged telegram.
void describe_end(const Frame& frame, const Telegram& telegram, Description& out);

}  // namespace bustap::profibus
