#include "analyzer/episodes/shape.hpp"

#include <algorithm>
#include <bit>

namespace bustap {
namespace {

constexpr std::uint8_t preamble = 0xFF;
constexpr std::size_t start_size = 3;

ByteSpan behind_preambles(ByteSpan bytes, const WireRules& rules) {
    return rules.least_preambles == 0
               ? bytes
               : slice(bytes, as_text(bytes).find_first_not_of(static_cast<char>(preamble)));
}

bool starts_with(ByteSpan bytes, ByteSpan start) {
    return as_text(bytes).starts_with(as_text(start));
}

/// The last bits go out last. Once the driver is off, the line gives all ones there, or all zeros.
bool looks_let_go(std::uint8_t got, std::uint8_t right) {
    const unsigned lost = 0xFFU << std::countr_zero(static_cast<unsigned>(got ^ right)) & 0xFFU;
    return (got & lost) == lost || (got & lost) == 0;
}

bool is_mended_by_last_byte(ByteSpan frame, const WireRules& rules) {
    Bytes longer(frame.begin(), frame.end());
    longer.push_back(0);
    Bytes changed(frame.begin(), frame.end());
    const bool any_damage_fits = rules.has_weak_checksum && !rules.end_delimiter;
    for (unsigned value = 0; value <= 0xFF; ++value) {
        longer.back() = changed.back() = static_cast<std::uint8_t>(value);
        if (value == frame.back() && rules.is_sound(changed)) continue;
        if (rules.is_sound(longer)) return true;
        if (rules.is_sound(changed)) return !any_damage_fits || looks_let_go(frame.back(), changed.back());
    }
    return false;
}

bool is_mended_by_start(ByteSpan came, ByteSpan start, const WireRules& rules) {
    for (std::size_t dropped = 0; dropped <= start.size() + rules.least_preambles && dropped < came.size();
         ++dropped) {
        for (std::size_t kept = 0; kept <= start.size(); ++kept) {
            Bytes mended(rules.least_preambles, preamble);
            append(mended, start.first(kept));
            append(mended, came.subspan(dropped));
            if (starts_with(behind_preambles(mended, rules), start) && rules.is_sound(mended)) return true;
        }
    }
    return false;
}

DueReply due_for(const Expected& expected, const WireRules& rules) {
    DueReply due = rules.due_reply != nullptr && !expected.request.empty() ? rules.due_reply(expected.request)
                                                                           : DueReply{};
    if (due.size == 0) due.size = expected.last_good_reply.size();
    if (due.start.empty())
        append(due.start, slice(behind_preambles(expected.last_good_reply, rules), 0, start_size));
    return due;
}

}  // namespace

std::size_t count_preambles(ByteSpan bytes, const WireRules& rules) {
    return bytes.size() - behind_preambles(bytes, rules).size();
}

DamageShape shape_of(ByteSpan came, ByteSpan frame, const Expected& expected, const WireRules* rules) {
    DamageShape shape{.size = came.size()};
    if (rules == nullptr || came.empty()) return shape;
    const DueReply due = due_for(expected, *rules);
    const ByteSpan body = behind_preambles(came, *rules);
    const bool has_preambles = came.size() - body.size() >= rules->least_preambles;
    shape.due_size = due.size;
    shape.start = static_cast<std::uint32_t>(to_unsigned(slice(body, 0, start_size)));
    shape.start_is_known = !due.start.empty();
    shape.start_is_right = has_preambles && starts_with(body, slice(due.start, 0, start_size));
    shape.first_byte_is_right =
        has_preambles && (rules->least_preambles > 0 || starts_with(body, slice(due.start, 0, 1)));
    shape.only_start_is_wrong =
        shape.start_is_known && !shape.start_is_right && is_mended_by_start(came, due.start, *rules);

    const ByteSpan asked = behind_preambles(expected.request, *rules);
    shape.repeats_request =
        body.size() > start_size && starts_with(asked, body) && !starts_with(asked, due.start);
    shape.lacks_end_delimiter = rules->end_delimiter && came.back() != rules->end_delimiter;
    if (frame.empty()) frame = came;
    shape.checksum_mistake = rules->checksum_mistake(frame);
    shape.only_end_is_wrong = is_mended_by_last_byte(frame, *rules);
    return shape;
}

}  // namespace bustap
