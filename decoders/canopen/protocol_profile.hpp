#pragma once

#include <map>
#include <memory>

#include "decoders/profile/objects.hpp"

namespace bustap::canopen {

/// A profile's [canopen] table.
struct CanopenProfile : ProtocolProfile {
    Objects objects;
    std::map<std::uint64_t, Layout> transmit_pdos;  ///< by number, from 1
    std::map<std::uint64_t, Layout> receive_pdos;
    Names emergencies;

    // From the standard profile:
    Layout nmt;
    Layout sync;
    Layout time;
    Layout node_state;
    Layout emergency_details;
    Layout lss;
    std::shared_ptr<const Names> abort_codes;
};

std::unique_ptr<ProtocolProfile> compile_profile(Compiler& compiler);

}  // namespace bustap::canopen
