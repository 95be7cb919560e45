#pragma once

#include <optional>
#include <string_view>

#include "base/bytes.hpp"

namespace bustap {

/// What a request lets one know of its normal reply.
struct DueReply {
    Bytes start;           ///< behind any preambles
    std::size_t size = 0;  ///< 0 if that cannot be told
};

/// What a framing on a serial line knows that tells one kind of damage from another.
struct WireRules {
    /// Whether the bytes are exactly one frame, with the right checksum.
    bool (*is_sound)(ByteSpan frame) = nullptr;

    /// For an intact request. May be null.
    DueReply (*due_reply)(ByteSpan request) = nullptr;

    /// The programmer's mistake by which a damaged frame's checksum would be right, in words; or empty.
    std::string_view (*checksum_mistake)(ByteSpan frame) = nullptr;

    bool has_weak_checksum = false;  ///< one damaged frame in 256 fits any of these tests by chance
    std::optional<std::uint8_t> end_delimiter;
    std::size_t least_preambles = 0;  ///< of FF
};

}  // namespace bustap
