#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>

#include "decoders/profile/command.hpp"

namespace bustap::modbus {

enum class Table : std::uint8_t { coil, discrete, holding, input };

/// A value in a table. It may take several consecutive addresses.
struct Entry {
    Layout layout;
    std::uint32_t registers = 1;
};

/// A profile's [modbus] table.
struct ModbusProfile : ProtocolProfile {
    const std::map<std::uint32_t, Entry>& table(Table which) const {
        return tables.at(static_cast<std::size_t>(which));
    }

    Commands functions;
    Names exceptions;
    std::array<std::map<std::uint32_t, Entry>, 4> tables;
};

std::unique_ptr<ProtocolProfile> compile_profile(Compiler& compiler);

}  // namespace bustap::modbus
