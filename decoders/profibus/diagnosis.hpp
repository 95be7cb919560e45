#pragma once

#include "decoders/profibus/protocol_profile.hpp"

namespace bustap::profibus {

/// Whether a reply to Slave_Diag asks for parameters, as a slave does after power-up or when its watchdog has
/// run out.
bool wants_parameters(ByteSpan diagnosis);

/// The six standard bytes, and the blocks behind them.
void describe_diagnosis(Region diagnosis, const ProfibusProfile& section, Description& out);

}  // namespace bustap::profibus
