#include "decoders/modbus/modbus.hpp"

#include "decoders/modbus/decoder.hpp"
#include "decoders/modbus/framer.hpp"
#include "decoders/modbus/protocol_profile.hpp"
#include "decoders/modbus/shapes.hpp"

namespace bustap::modbus {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view dissector = "mbrtu";
constexpr std::uint32_t slave_port = 502;

TimeLimits limits(const std::optional<LineSettings>& line) {
    if (!line) return {};
    const bool is_fast = line->bit_rate > 19200;
    const Duration between_frames = is_fast ? 1750us : line->character_time() * 7 / 2;
    return {.pause_in_frame = is_fast ? 750us : line->character_time() * 3 / 2,
            .before_request = between_frames,
            .before_reply = between_frames};
}

/// Wireshark numbers a reply's registers only if it can tell who asked whom, so the two ends get addresses
/// from a range that is set aside for examples, and the slave gets Modbus's port.
void wrap(const Frame& frame, std::uint64_t /*exchange*/, Bytes& packet) {
    constexpr std::uint32_t master_ip = 0xC000'0201;
    constexpr std::uint32_t slave_ip = 0xC000'0202;
    constexpr std::uint32_t master_port = 49152;
    constexpr std::uint32_t udp = 3;
    const bool is_reply = frame.direction == Direction::response;
    append_tag(packet, Tag::dissector, dissector);
    append_tag(packet, Tag::source_ip, is_reply ? slave_ip : master_ip);
    append_tag(packet, Tag::destination_ip, is_reply ? master_ip : slave_ip);
    append_tag(packet, Tag::port_type, udp);
    append_tag(packet, Tag::source_port, is_reply ? slave_port : master_port);
    append_tag(packet, Tag::destination_port, is_reply ? master_port : slave_port);
    append_tag(packet, Tag::end);
    append(packet, frame.bytes);
}

Frame unwrap(const UpperPdu& packet) {
    Frame frame;
    if (packet.dissector != dissector) return frame;
    frame.bytes = packet.payload;
    frame.direction = packet.source_port == slave_port ? Direction::response : Direction::request;
    if (crc_of(frame.bytes) != 0) frame.check = Check::bad;
    if (frame.bytes.size() < shortest_frame) frame.check = Check::truncated;
    return frame;
}

}  // namespace

constinit const Protocol protocol{
    .name = "modbus",
    .title = "Modbus RTU",
    .fields =
        "unit_address function exception data extra_data checksum expected_checksum start quantity "
        "byte_count read_start read_quantity values holding_N input_N coil_N discrete_N word_N bit_N",
    .limits = limits,
    .make_framer = make_framer,
    .make_decoder = make_decoder,
    .compile = compile_profile,
    .wrap = wrap,
    .unwrap = unwrap,
};

}  // namespace bustap::modbus
