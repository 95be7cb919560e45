// One in 65,536 lengths passes the CRC by chance, and a search tries 250 of them. So a hit must also end
// where the next frame begins.

#include <algorithm>

#include "decoders/modbus/expectation.hpp"

namespace bustap::modbus {
namespace {

constexpr int irregular_evidence = 15;
constexpr std::size_t most_junk = 2;

/// The first length from `start` that passes the CRC and `accept`, before any standard frame begins.
template <typename Accept>
std::optional<std::size_t> search(Window& window, std::size_t start, Accept accept) {
    std::uint16_t crc = crc_start;
    for (std::size_t end = start + 1; end <= start + longest_frame && window.has(end); ++end) {
        crc = add_to_crc(crc, window[end - 1]);
        if (crc == 0 && end - start >= shortest_frame && accept(end)) return end;
        if (standard_frame_at(window, end)) break;
    }
    return std::nullopt;
}

bool is_confirmed(Window& window, std::size_t end, bool start_is_likely) {
    const auto any = [](std::size_t /*end*/) { return true; };
    for (std::size_t next = end; next <= end + most_junk; ++next) {
        if (start_is_likely && (window.ends_at(next) || standard_frame_at(window, next))) return true;
        const bool is_sibling = window.has(next + 2) && window[next] == window[0] &&
                                ((window[next + 1] ^ window[1]) & 0x7FU) == 0;
        if ((is_sibling || (start_is_likely && next == end)) && search(window, next, any)) return true;
    }
    return false;
}

}  // namespace

std::optional<FrameMatch> find_irregular_frame(Window& window, const Expectation& expectation) {
    const Header header{window[0], window[1]};
    const bool is_awaited = expectation.awaits(header, window);
    if (header.plain_function() == 0 || (header.is_exception() && !is_awaited)) return std::nullopt;
    const bool start_is_likely = expectation.noise <= most_junk || expectation.is_familiar(header);
    const bool is_sure = !has_rules(header.plain_function()) && expectation.is_familiar(header);
    auto end = search(window, 0, [&](std::size_t length) {
        return is_sure || is_confirmed(window, length, start_is_likely);
    });
    if (!end) return std::nullopt;

    // A vendor's function may be answered by a copy too, which shows where it comes too soon for a retry.
    const bool may_be_reply = is_answered_by_copy(header.function) ||
                              expectation.is_from_other_side(window) ||
                              window.idle_before.value_or(quickest_retry) < quickest_retry;
    const bool is_repeat = std::ranges::equal(window.bytes(0, *end), expectation.request) && !may_be_reply;
    const Direction direction = is_awaited && !is_repeat ? Direction::response : Direction::request;
    // A frame whose CRC ends in 00 passes without that byte too, and any frame passes with a 00 behind it.
    const auto lacks_last_byte = [&](const Shape& shape) {
        return shape.is_plausible && shape.end == *end + 1;
    };
    if ((!is_awaited && lacks_last_byte(request_shape(window, header))) ||
        lacks_last_byte(response_shape(window, header))) {
        return FrameMatch::frame(*end, Check::truncated, direction, irregular_evidence);
    }
    if (!expectation.has_turnaround_noise && window.has(*end + 1) && window[*end] == 0 &&
        !standard_frame_at(window, *end))
        ++*end;
    return FrameMatch::frame(*end, Check::ok, direction, irregular_evidence);
}

}  // namespace bustap::modbus
