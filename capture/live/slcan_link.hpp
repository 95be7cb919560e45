#pragma once

// A CAN adapter that speaks Lawicel's text protocol on a serial port. It is the only kind of port that bustap
// writes to: the few commands that make the adapter listen, and never a frame.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "capture/live/link.hpp"
#include "capture/live/serial_port.hpp"

namespace bustap {

inline constexpr std::string_view slcan_scheme = "slcan:";

/// The firmware decides how an adapter is told to listen only.
enum class SlcanFirmware : std::uint8_t { ask, lawicel, canable };

/// Throws Failure if slcan has no such bit rate.
LinkOpener slcan_link(const std::string& address, std::uint32_t bit_rate, SlcanFirmware firmware,
                      const PortOptions& options);

/// Reads a line such as "t5FF84300300D0000B142". The data goes to `storage`.
std::optional<CanFrame> parse_slcan_frame(std::string_view line, Bytes& storage);

}  // namespace bustap
