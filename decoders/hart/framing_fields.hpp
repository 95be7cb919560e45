#pragma once

// The fields that every frame has, whatever its command.

#include "decoders/hart/message.hpp"
#include "decoders/hart/protocol_profile.hpp"

namespace bustap::hart {

/// From the delimiter to the byte count.
void describe_header(const Message& message, Description& out);

/// The two status bytes. `command` is null if it is not known.
void describe_status(const Message& message, const HartProfile& section, const Command* command,
                     Description& out);

}  // namespace bustap::hart
