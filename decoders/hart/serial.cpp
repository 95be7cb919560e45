// | FF FF ... | delimiter | address | command | byte count | data | XOR of all behind the preambles |

#include <numeric>

#include "decoders/hart/bare_framer.hpp"
#include "decoders/hart/framings.hpp"
#include "decoders/hart/hart.hpp"
#include "decoders/hart/ip_message.hpp"
#include "decoders/hart/message.hpp"
#include "decoders/hart/serial_framer.hpp"
#include "decoders/wire_fields.hpp"

namespace bustap::hart {
namespace {

constexpr Duration shortest_time_out = std::chrono::milliseconds(20);

TimeLimits limits(const std::optional<LineSettings>& line) {
    // The slave time-out is 28 characters at 1200 bit/s. Faster lines, such as Bürkert's, state no limits of
    // their own, so they get the same times.
    constexpr LineSettings modem{.bit_rate = 1200, .parity = Parity::odd};
    const Duration character = std::max(line.value_or(modem).character_time(), modem.character_time());
    return {.reply = 28 * character,
            .pause_in_frame = character,
            .slowest_character = line ? Duration{} : character};
}

std::size_t count_preambles(ByteSpan bytes) {
    std::size_t count = 0;
    while (count < bytes.size() && bytes[count] == preamble) ++count;
    return count;
}

ByteSpan without_preambles(ByteSpan frame) {
    return frame.subspan(count_preambles(frame));
}

bool is_sound(ByteSpan frame) {
    return count_preambles(frame) >= 2 && check_token_passing(frame).is_intact();
}

DueReply due_reply(ByteSpan request) {
    const ByteSpan body = without_preambles(request);
    if (body.empty()) return {};
    const ByteSpan header = slice(body, 0, Delimiter{body[0]}.header_size() - 1);
    DueReply due{{header.begin(), header.end()}};
    due.start[0] |= 0x04U;
    return due;
}

std::string_view checksum_mistake(ByteSpan frame) {
    const ByteSpan body = without_preambles(frame);
    if (body.empty() || check_token_passing(frame).check != Check::bad) return {};
    const ByteSpan summed = body.first(body.size() - 1);
    if (body.back() == static_cast<std::uint8_t>(std::accumulate(summed.begin(), summed.end(), 0U)))
        return "it is a sum and not an XOR";
    if (checksum_of(body) == preamble) return "it is inverted, or takes in a preamble";
    return checksum_of(body) == body[0] ? "it leaves out the delimiter" : "";
}

constexpr WireRules wire_rules{.is_sound = is_sound,
                               .due_reply = due_reply,
                               .checksum_mistake = checksum_mistake,
                               .has_weak_checksum = true,
                               .least_preambles = 2};

void describe_end(const Frame& frame, Description& out) {
    describe_checksum(frame, 0, out);
}

}  // namespace

Payload open_token_passing(const Frame& frame, std::size_t /*index*/, Bytes& /*storage*/) {
    const std::size_t preambles = count_preambles(frame.bytes);
    const ByteSpan rest = frame.bytes.subspan(preambles);
    const bool has_checksum = frame.check != Check::truncated && !rest.empty();
    return {{rest.first(rest.size() - (has_checksum ? 1 : 0)), frame.check, frame.direction}, preambles};
}

void describe_preambles(const Frame& frame, Description& out) {
    const std::size_t count = out.depth == Depth::summary ? 0 : count_preambles(frame.bytes);
    if (count > 0)
        out.add({.name = "preambles", .label = "Preambles", .value = integer(count), .length = count});
}

void describe_checksum(const Frame& frame, std::size_t start, Description& out) {
    if (frame.is_intact() && out.depth == Depth::summary) return;
    const ByteSpan rest = slice(frame.bytes, start + count_preambles(slice(frame.bytes, start)));
    if (frame.check == Check::truncated) {
        const Message message({rest, frame.check});
        const ByteSpan count = message.byte_count.bytes;
        flag_truncated(out, rest.size(), count.empty() ? 0 : message.delimiter.header_size() + count[0] + 1);
    } else if (!rest.empty()) {
        add_checksum(out, Region{frame.bytes}.from(frame.bytes.size() - 1),
                     frame.is_intact() ? rest.back() : checksum_of(rest) ^ rest.back());
    }
}

constinit const Framing serial{
    .name = "serial",
    .title = "HART",
    .protocol = &protocol,
    .shortest_time_out = shortest_time_out,
    .wire_rules = &wire_rules,
    .limits = limits,
    .make_framer = make_serial_framer,
    .open = open_token_passing,
    .describe_start = describe_preambles,
    .describe_end = describe_end,
    .wrap = wrap_as_ip,
    .unwrap = unwrap_from_ip,
};

/// Gateways and many programs leave the preambles out.
constinit const Framing bare{
    .name = "bare",
    .title = "HART without preambles",
    .protocol = &protocol,
    .shortest_time_out = shortest_time_out,
    .wire_rules = &wire_rules,
    .limits = limits,
    .make_framer = make_bare_framer,
    .open = open_token_passing,
    .describe_start = describe_preambles,
    .describe_end = describe_end,
    .wrap = wrap_as_ip,
    .unwrap = unwrap_from_ip,
};

}  // namespace bustap::hart
