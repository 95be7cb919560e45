#pragma once

// What can honestly be said of a device-specific command when the device is not known.

#include <optional>
#include <string>

#include "decoders/hart/protocol_profile.hpp"
#include "decoders/interpreter.hpp"

namespace bustap::hart {

bool is_device_specific(std::uint32_t command);

/// The data of an exchange, as far as it is known and is meant to follow the command's layouts.
struct Evidence {
    std::uint32_t command = 0;
    std::optional<ByteSpan> request;
    std::optional<ByteSpan> reply;
};

struct Candidates {
    /// Set if several profiles fit and all read the bytes alike. A lone profile agrees with nobody: that its
    /// layout fits says little about a device that may well have no profile.
    const Command* agreed = nullptr;

    std::string_view names;  ///< of the profiles that fit, "a or b"; valid until the next search
};

class CandidateSearch {
public:
    explicit CandidateSearch(const Interpreter& interpreter) : interpreter_(interpreter) {}

    Candidates find(const Evidence& evidence);

private:
    const Interpreter& interpreter_;
    Description scratch_;
    std::string names_;
};

}  // namespace bustap::hart
