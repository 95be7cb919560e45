#pragma once

// Coils and registers: by the profile's names where it has some, and by their numbers where it has none.

#include <cstdint>
#include <optional>

#include "decoders/modbus/protocol_profile.hpp"
#include "decoders/profile/field_reader.hpp"

namespace bustap::modbus {

/// Some consecutive addresses of a table.
struct Span {
    Table table = Table::holding;
    std::optional<std::uint32_t> start;  ///< unknown for a reply whose request was not seen
    std::uint32_t quantity = 0;
};

/// The number of bytes that it takes on the wire.
std::size_t size_of(const Span& span);

void describe_values(const Span& span, Region data, const ModbusProfile& section, Description& out);

/// Adds a note that names what the profile has there.
void name_contents(const Span& span, const ModbusProfile& section, Description& out);

}  // namespace bustap::modbus
