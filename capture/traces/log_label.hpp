#pragma once

// What the words before a log's bytes say. Each function takes them in lower case.

#include <cstdint>
#include <string_view>

#include "capture/side.hpp"

namespace bustap {

inline constexpr std::string_view label_punctuation = " \t[](){}\"',;:|=-.\\";

/// As with TX, recv or >>>.
struct LabelledSide {
    explicit LabelledSide(std::string_view label = {});

    bool is_named = false;
    Side side = Side::unknown;  ///< unknown if it says both or neither
    bool is_sure = false;       ///< a lone arrow may be on every line, and mean nothing
};

/// Such as com3 or ttyusb0; empty if it names none.
std::string_view port_in(std::string_view label);

}  // namespace bustap
