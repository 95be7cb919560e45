#pragma once

// Modbus. The specifications are "MODBUS Application Protocol" V1.1b3 and "MODBUS over Serial Line"
// V1.02: https://modbus.org/specs.php

#include "decoders/protocol.hpp"

namespace bustap::modbus {

extern const Protocol protocol;

}  // namespace bustap::modbus
