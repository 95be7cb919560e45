#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "decoders/profile/objects.hpp"

namespace bustap::profibus {

/// What a module's bytes in the cyclic data mean.
struct ModuleLayout {
    std::optional<Layout> input;
    std::optional<Layout> output;
};

/// A profile's [profibus] table.
struct ProfibusProfile : ProtocolProfile {
    /// By the bytes of the identifier; the second is for when it comes again in one configuration.
    std::map<std::string, std::vector<ModuleLayout>, std::less<>> modules;

    Objects records;

    // From the standard profile:
    Layout diagnosis;
    Layout parameters;
    Layout dpv1_parameters;
    Layout global_control;
    Layout new_address;
    std::map<std::int64_t, Layout> connection_requests;
    std::map<std::int64_t, Layout> connection_replies;
    std::shared_ptr<const Names> request_functions;
    std::shared_ptr<const Names> response_functions;
    std::shared_ptr<const Names> acyclic_services;
    std::shared_ptr<const Names> acyclic_errors;
    std::shared_ptr<const Names> diagnosis_types;
    std::shared_ptr<const Names> channel_errors;
};

std::unique_ptr<ProtocolProfile> compile_profile(Compiler& compiler);

}  // namespace bustap::profibus
