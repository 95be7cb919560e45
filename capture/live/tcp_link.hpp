#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "capture/live/link.hpp"

namespace bustap {

inline constexpr std::string_view tcp_scheme = "tcp://";

/// A serial server in raw mode, at tcp://HOST:PORT. Whatever is sent to it goes onto the bus, so nothing is.
/// Throws Failure if the address is malformed.
LinkOpener tcp_link(const std::string& address, bool knows_line, Wire wire);

}  // namespace bustap
