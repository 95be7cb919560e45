#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "base/bytes.hpp"

namespace bustap {

/// A row of xxd, hexdump or od, as far as it can be taken apart without knowing which of them wrote it.
struct DumpRow {
    /// Nothing if the line does not begin with an offset.
    static std::optional<DumpRow> parse(std::string_view line);

    /// The bytes, where each group has `group_digits` and is a little-endian word if `swapped`. Nothing if a
    /// group is malformed, or if the text behind the groups is not those bytes.
    std::optional<Bytes> bytes(std::size_t group_digits, bool swapped) const;

    std::string_view offset;
    bool has_colon = false;
    std::string_view rest;
};

}  // namespace bustap
