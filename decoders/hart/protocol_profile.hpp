#pragma once

#include <memory>

#include "decoders/profile/command.hpp"

namespace bustap::hart {

/// A profile's [hart] table.
struct HartProfile : ProtocolProfile {
    Commands commands;
    Names codes;  ///< the response codes that mean the same for every command
    std::shared_ptr<const Names> comm_errors;
    std::shared_ptr<const Names> status_bits;
};

std::unique_ptr<ProtocolProfile> compile_profile(Compiler& compiler);

}  // namespace bustap::hart
