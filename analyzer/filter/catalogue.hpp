#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "decoders/description.hpp"
#include "decoders/profile/library.hpp"

namespace bustap {

/// What a filter can ask about any record, as opposed to a field of a frame.
enum class Key : std::uint8_t {
    n,
    kind,
    channel,
    protocol,
    framing,
    time,
    raw,
    length,
    can_id,
    check,
    dir,
    address,
    device,
    command,
    name,
    effect,
    write,
    assumed,
    request,
    latency_ms,
    gap_ms,
    problem,
    summary,
    notes,
};

std::optional<Key> find_key(std::string_view name);

/// Every name that a filter can use, with what it stands for.
class Catalogue {
public:
    explicit Catalogue(const Library& library);

    /// Whether a frame can have a field of this name.
    bool has_field(std::string_view name) const;

    /// The least depth of a description that has the field, if the frame does.
    Depth depth_for(std::string_view name) const;

    /// Empty if none is close.
    std::string_view nearest_name(std::string_view name) const;

    /// One line a name, as -G fields prints it.
    std::string listing() const;

private:
    struct Entry {
        std::string label;
        std::string owners;  ///< the protocols and profiles that have it
    };

    void add(std::string_view name, std::string_view label, std::string_view owner);

    std::map<std::string, Entry, std::less<>> fields_;
    std::set<std::string, std::less<>> decoders_own_;  ///< the names that come from no profile
};

}  // namespace bustap
