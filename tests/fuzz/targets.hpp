#pragma once

// One function for each parser of ours. Any bytes may go in; a crash, a hang or a broken rule is a finding.
// libFuzzer drives them through main.cpp, and the tests replay the inputs in tests/fuzz/inputs.

#include <span>
#include <string_view>

#include "base/bytes.hpp"

namespace bustap::fuzz {

struct Target {
    std::string_view name;

    /// Throws std::logic_error if a rule is broken.
    void (*run)(ByteSpan input);
};

std::span<const Target> targets();

}  // namespace bustap::fuzz
