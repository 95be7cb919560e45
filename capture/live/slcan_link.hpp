#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "capture/live/link.hpp"
#include "capture/live/slcan_adapter.hpp"

namespace bustap {

inline constexpr std::string_view slcan_scheme = "slcan:";

/// The adapter at slcan:PORT or slcan:PORT@HOST_RATE. Throws Failure if slcan has no such bit rate.
LinkOpener slcan_link(const std::string& address, SlcanOptions options);

/// Reads a line such as "t5FF84300300D0000B142". The data goes to `storage`.
std::optional<CanFrame> parse_slcan_frame(std::string_view line, Bytes& storage);

}  // namespace bustap
