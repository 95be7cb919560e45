#include "capture/pcap/upper_pdu.hpp"

#include <algorithm>

namespace bustap {
namespace {

constexpr std::size_t tag_header_size = 4;
constexpr std::uint32_t first_client_port = 49152;

std::string_view without_padding(ByteSpan value) {
    const std::string_view padded = as_text(value);
    return padded.substr(0, padded.find('\0'));
}

std::uint64_t number_in(ByteSpan value) {
    return value.size() == 4 ? to_unsigned(value.first<4>()) : 0;
}

void take(Tag tag, ByteSpan value, UpperPdu& pdu) {
    switch (tag) {
        case Tag::dissector: pdu.dissector = without_padding(value); break;
        case Tag::dissector_table: pdu.dissector_table = without_padding(value); break;
        case Tag::protocol_column: pdu.protocol_column = without_padding(value); break;
        case Tag::info_column: pdu.info_column = without_padding(value); break;
        case Tag::table_value: pdu.table_value = number_in(value); break;
        case Tag::source_port: pdu.source_port = number_in(value); break;
        case Tag::destination_port: pdu.destination_port = number_in(value); break;
        default: break;
    }
}

}  // namespace

void append_tag(Bytes& packet, Tag tag, std::string_view text) {
    const std::size_t padded = (text.size() + 3) / 4 * 4;
    append_big_endian(packet, static_cast<std::uint64_t>(tag), 2);
    append_big_endian(packet, padded, 2);
    append(packet, as_bytes(text));
    packet.resize(packet.size() + padded - text.size());
}

void append_tag(Bytes& packet, Tag tag, std::uint32_t number) {
    append_big_endian(packet, static_cast<std::uint64_t>(tag), 2);
    append_big_endian(packet, sizeof number, 2);
    append_big_endian(packet, number, sizeof number);
}

void append_tags(Bytes& packet, const Ends& ends) {
    // From a range that is set aside for examples.
    constexpr std::uint32_t client_ip = 0xC000'0201;
    constexpr std::uint32_t server_ip = 0xC000'0202;
    constexpr std::uint32_t tcp = 2;
    constexpr std::uint32_t udp = 3;
    const std::uint32_t client_port = first_client_port + ends.connection;
    append_tag(packet, Tag::source_ip, ends.is_from_server ? server_ip : client_ip);
    append_tag(packet, Tag::destination_ip, ends.is_from_server ? client_ip : server_ip);
    append_tag(packet, Tag::port_type, ends.is_tcp ? tcp : udp);
    append_tag(packet, Tag::source_port, ends.is_from_server ? ends.server_port : client_port);
    append_tag(packet, Tag::destination_port, ends.is_from_server ? client_port : ends.server_port);
}

std::uint16_t UpperPdu::connection() const {
    const std::uint64_t client_port =
        std::max({source_port, destination_port, std::uint64_t{first_client_port}});
    return static_cast<std::uint16_t>((client_port - first_client_port) % most_connection_numbers);
}

UpperPdu read_upper_pdu(ByteSpan packet) {
    UpperPdu pdu;
    while (packet.size() >= tag_header_size) {
        const auto tag = static_cast<Tag>(to_unsigned(packet.first<2>()));
        const auto size = static_cast<std::size_t>(to_unsigned(packet.subspan<2, 2>()));
        if (size > packet.size() - tag_header_size) break;
        take(tag, packet.subspan(tag_header_size, size), pdu);
        packet = packet.subspan(tag_header_size + size);
        if (tag == Tag::end) {
            pdu.payload = packet;
            break;
        }
    }
    return pdu;
}

}  // namespace bustap
