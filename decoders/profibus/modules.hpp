#pragma once

// A slave's configuration is a list of identifiers, one a module, which says how its cyclic data divides.

#include <cstddef>
#include <optional>

#include "decoders/profibus/protocol_profile.hpp"

namespace bustap::profibus {

struct Module {
    ByteSpan identifier;
    std::size_t input_size = 0;
    std::size_t output_size = 0;
};

/// Takes the first module off a configuration. Nothing if that is empty, or ends inside an identifier.
std::optional<Module> take_module(ByteSpan& configuration);

void describe_configuration(Region configuration, const ProfibusProfile& section, Description& out);

/// With no configuration, the data stays whole.
void describe_cyclic_data(Region data, bool is_output, ByteSpan configuration, const ProfibusProfile& section,
                          Description& out);

}  // namespace bustap::profibus
