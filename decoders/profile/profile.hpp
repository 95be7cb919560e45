#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "decoders/profile/node.hpp"

namespace bustap {

struct Protocol;

/// A device that has said all these things about itself is one that the profile describes.
struct MatchRule {
    std::map<std::string, std::string, std::less<>> values;  ///< by field name
    bool assumed = false;                                    ///< probably, at least
};

/// A profile's table for one protocol, compiled. Each protocol derives its own.
struct ProtocolProfile {
    virtual ~ProtocolProfile() = default;

    std::vector<MatchRule> match;
};

struct Profile {
    enum class Kind : std::uint8_t {
        device,
        base,      ///< only there to be extended
        standard,  ///< what a protocol itself defines; it lies under every profile for that protocol
    };

    const ProtocolProfile* section(const Protocol& protocol) const {
        for (const auto& [owner, compiled] : sections) {
            if (owner == &protocol) return compiled.get();
        }
        return nullptr;
    }

    std::string name;
    std::string title;
    std::string short_name;  ///< for the device column
    Kind kind = Kind::device;
    bool built_in = false;
    Node source;
    std::vector<const Profile*> ancestors;  ///< all that it extends, directly or not, the nearest first
    std::vector<std::pair<const Protocol*, std::unique_ptr<ProtocolProfile>>> sections;

    /// The labels of all its fields, by name.
    std::map<std::string, std::string, std::less<>> field_labels;

    /// The fields that name the unit of a value in some other frame.
    std::set<std::string, std::less<>> remembered_units;

    /// Whether any of its own fields tells something that is remembered: such a unit, or the device's
    /// identity.
    bool has_facts = false;
};

}  // namespace bustap
