#pragma once

#include <cstdint>
#include <string_view>

#include "decoders/wire_rules.hpp"

namespace bustap {

/// How damaged bytes differ from what should have come.
struct DamageShape {
    std::size_t size = 0;
    std::size_t due_size = 0;  ///< 0 if it is not known
    std::uint32_t start = 0;   ///< its first three bytes, behind any preambles

    bool start_is_known = false;  ///< otherwise the next two say nothing
    bool first_byte_is_right = false;
    bool start_is_right = false;

    bool only_start_is_wrong = false;  ///< with the right start, it is a sound frame
    bool only_end_is_wrong = false;    ///< and so with another last byte, or one more
    bool repeats_request = false;
    bool lacks_end_delimiter = false;  ///< where the framing has one
    std::string_view checksum_mistake;

    bool has_due_size() const { return due_size == 0 || size == due_size; }
};

/// What is known of a reply before it comes. Each part may be empty.
struct Expected {
    ByteSpan request;
    ByteSpan last_good_reply;
};

/// `came` is all that came in place of a reply, and `frame` the part of it that a framer took for one.
DamageShape shape_of(ByteSpan came, ByteSpan frame, const Expected& expected, const WireRules* rules);

std::size_t count_preambles(ByteSpan bytes, const WireRules& rules);

}  // namespace bustap
