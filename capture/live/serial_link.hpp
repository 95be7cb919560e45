#pragma once

#include <cstdint>
#include <string>

#include "capture/live/link.hpp"
#include "capture/live/serial_port.hpp"

namespace bustap {

LinkOpener serial_link(const std::string& path, const PortOptions& options, Wire wire);

}  // namespace bustap
