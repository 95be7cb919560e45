#pragma once

#include <string>
#include <string_view>

#include "decoders/devices.hpp"
#include "decoders/profile/library.hpp"

namespace bustap {

/// Reads "[[CHANNEL/]ADDRESS=]PROFILE", or "CHANNEL/=PROFILE". Throws Failure.
Assignment parse_assignment(std::string_view text, const Library& library);

/// Reads "[CHANNEL/]ADDRESS=BYTES". Throws Failure.
Assignment parse_configuration(std::string_view text);

/// "8=buerkert-mfc", or "8=config 414000"; and back. The channel is left out.
std::string to_string(const Assignment& assignment);
Assignment from_string(std::string_view text, const Library& library);

}  // namespace bustap
