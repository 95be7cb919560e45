#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "capture/live/link.hpp"

namespace bustap {

/// Whether the name is that of a network interface, or looks like that of a CAN interface which is not there.
bool names_an_interface(const std::string& name);

/// A SocketCAN interface such as can0, through a raw CAN socket, which needs no privilege. `bit_rate` is the
/// user's word, and must agree with the interface.
LinkOpener socketcan_link(const std::string& name, std::optional<std::uint32_t> bit_rate,
                          Reconnect reconnect);

}  // namespace bustap
