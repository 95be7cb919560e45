// | unit | function | data | CRC, low byte first |
// "MODBUS over Serial Line" V1.02, section 2.5.1.

#include "decoders/modbus/framings.hpp"
#include "decoders/modbus/modbus.hpp"
#include "decoders/modbus/rtu_framer.hpp"
#include "decoders/modbus/shapes.hpp"
#include "decoders/wire_fields.hpp"

namespace bustap::modbus {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view rtu_dissector = "mbrtu";

TimeLimits rtu_limits(const std::optional<LineSettings>& line) {
    if (!line) return {};
    const bool is_fast = line->bit_rate > 19200;
    const Duration between_frames = is_fast ? 1750us : line->character_time() * 7 / 2;
    return {.pause_in_frame = is_fast ? 750us : line->character_time() * 3 / 2,
            .before_request = between_frames,
            .before_reply = between_frames};
}

bool has_crc(const Frame& frame) {
    return frame.check != Check::truncated && frame.bytes.size() >= shortest_frame;
}

Payload open_rtu(const Frame& frame, std::size_t /*index*/, Bytes& /*storage*/) {
    if (!has_crc(frame)) return {{frame.bytes, Check::truncated, frame.direction}};
    return {{frame.bytes.first(frame.bytes.size() - crc_size), frame.check, frame.direction}};
}

void describe_crc(const Frame& frame, Description& out) {
    if (!has_crc(frame)) return flag_truncated(out, frame.bytes.size(), 0);
    const Region crc = Region{frame.bytes}.from(frame.bytes.size() - crc_size);
    const unsigned expected = frame.is_intact() ? 0 : crc_of(frame.bytes.first(crc.offset));
    add_checksum(out, crc,
                 frame.is_intact() ? to_unsigned(crc.bytes) : (expected & 0xFFU) << 8U | expected >> 8U);
}

bool is_sound(ByteSpan frame) {
    return frame.size() >= shortest_frame && crc_of(frame) == 0;
}

DueReply due_reply(ByteSpan request) {
    const std::size_t size = reply_length_for(request);
    const std::uint8_t function = request[1];
    const bool repeats_address = function == write_coil || function == write_register ||
                                 function == write_coils || function == write_registers;
    const ByteSpan repeated = slice(request, 0, repeats_address ? 6 : 2);
    DueReply due{{repeated.begin(), repeated.end()}, size};
    if (function <= read_input_registers && size > 5)
        due.start.push_back(static_cast<std::uint8_t>(size - 5));
    return due;
}

constexpr WireRules wire_rules{is_sound, due_reply, crc_mistake};

/// Wireshark numbers a reply's registers only if it can tell who asked whom, so the slave gets Modbus's port.
void wrap_rtu(const Frame& frame, Conversation conversation, Bytes& packet) {
    append_tag(packet, Tag::dissector, rtu_dissector);
    append_tags(packet, {tcp_port, conversation.connection, frame.direction == Direction::response});
    append_tag(packet, Tag::end);
    append(packet, frame.bytes);
}

Frame unwrap_rtu(const UpperPdu& packet, Conversation& /*conversation*/, Bytes& /*storage*/) {
    Frame frame;
    if (packet.dissector != rtu_dissector) return frame;
    frame.bytes = packet.payload;
    frame.direction = packet.source_port == tcp_port ? Direction::response : Direction::request;
    if (crc_of(frame.bytes) != 0) frame.check = Check::bad;
    if (frame.bytes.size() < shortest_frame) frame.check = Check::truncated;
    return frame;
}

}  // namespace

constinit const Framing rtu{
    .name = "rtu",
    .title = "Modbus RTU",
    .protocol = &protocol,
    .shortest_time_out = shortest_time_out,
    .wire_rules = &wire_rules,
    .limits = rtu_limits,
    .make_framer = make_rtu_framer,
    .open = open_rtu,
    .describe_end = describe_crc,
    .wrap = wrap_rtu,
    .unwrap = unwrap_rtu,
};

}  // namespace bustap::modbus
