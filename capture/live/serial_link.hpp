#pragma once

#include <cstdint>
#include <string>

#include "capture/live/link.hpp"
#include "capture/live/serial_port.hpp"

namespace bustap {

/// `wire` is as in Chunk.
LinkOpener serial_link(const std::string& path, const PortOptions& options, std::uint8_t wire);

}  // namespace bustap
