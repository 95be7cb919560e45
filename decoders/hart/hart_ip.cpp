#include "decoders/hart/hart_ip.hpp"

#include "decoders/hart/message.hpp"

namespace bustap::hart {
namespace {

constexpr std::uint8_t pass_through = 3;
constexpr std::string_view port_table = "udp.port";

std::uint8_t message_type(Direction direction) {
    if (direction == Direction::request) return 0;
    return direction == Direction::response ? 1 : 2;
}

}  // namespace

std::size_t hart_ip_message_size(ByteSpan header) {
    const auto size = static_cast<std::size_t>(to_unsigned(slice(header, 6, 2)));
    const bool known_version = !header.empty() && (header[0] == 1 || header[0] == 2);
    return known_version && size >= hart_ip_header_size ? size : 0;
}

Frame frame_in_hart_ip(ByteSpan message) {
    Frame frame;
    if (message.size() <= hart_ip_header_size || message[2] != pass_through) return frame;
    frame.bytes = message.subspan(hart_ip_header_size);
    const ByteSpan body =
        slice(frame.bytes, as_text(frame.bytes).find_first_not_of(static_cast<char>(preamble)));
    const Delimiter delimiter{body.empty() ? std::uint8_t{0} : body[0]};
    const std::size_t header = delimiter.header_size();
    frame.direction = delimiter.direction();
    if (body.size() <= header || body.size() <= header + body[header - 1]) {
        frame.check = Check::truncated;
    } else if (frame.direction == Direction::unknown || body.size() != header + body[header - 1] + 1 ||
               checksum_of(body) != 0) {
        frame.check = Check::bad;
    }
    return frame;
}

void wrap(const Frame& frame, Conversation conversation, Bytes& packet) {
    // Naming the dissector would be simpler, but Wireshark 4.0 does not find it by name.
    append_tag(packet, Tag::dissector_table, port_table);
    append_tag(packet, Tag::table_value, hart_ip_port);
    append_tag(packet, Tag::end);
    packet.insert(packet.end(), {1, message_type(frame.direction), pass_through, 0});
    append_big_endian(packet, conversation.transaction.value_or(0), 2);
    append_big_endian(packet, hart_ip_header_size + frame.bytes.size(), 2);
    append(packet, frame.bytes);
}

Frame unwrap(const UpperPdu& packet, Conversation& /*conversation*/, Bytes& /*storage*/) {
    const bool ours = packet.dissector_table == port_table && packet.table_value == hart_ip_port;
    return ours ? frame_in_hart_ip(packet.payload) : Frame{};
}

}  // namespace bustap::hart
