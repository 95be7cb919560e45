#pragma once

#include <map>
#include <memory>

#include "decoders/profile/objects.hpp"

namespace bustap::devicenet {

/// A profile's [devicenet] table.
struct DevicenetProfile : ProtocolProfile {
    Objects attributes;
    std::map<std::uint64_t, Layout> input_assemblies;  ///< by instance
    std::map<std::uint64_t, Layout> output_assemblies;

    // From the standard profile:
    Layout duplicate_check;
    std::map<std::int64_t, Layout> connection_requests;  ///< by service
    std::map<std::int64_t, Layout> connection_replies;
    std::map<std::int64_t, Layout> ucmm_requests;
    std::map<std::int64_t, Layout> ucmm_replies;
    std::shared_ptr<const Names> services;
    std::shared_ptr<const Names> classes;
    std::shared_ptr<const Names> statuses;
};

std::unique_ptr<ProtocolProfile> compile_profile(Compiler& compiler);

}  // namespace bustap::devicenet
