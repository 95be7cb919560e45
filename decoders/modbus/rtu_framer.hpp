#pragma once

#include <memory>

#include "decoders/framer.hpp"

namespace bustap::modbus {

std::unique_ptr<Framer> make_rtu_framer();

}  // namespace bustap::modbus
