#include "capture/pcap/link_layers.hpp"

#include <pcap/dlt.h>

#include <bit>
#include <functional>

namespace bustap {
namespace {

constexpr std::uint64_t ipv4 = 0x0800;
constexpr std::uint64_t ipv6 = 0x86DD;
constexpr std::uint64_t vlan = 0x8100;
constexpr std::uint64_t outer_vlan = 0x88A8;
constexpr std::uint64_t can = 0x000C;
constexpr std::uint64_t can_fd = 0x000D;
constexpr std::uint8_t tcp = 6;
constexpr std::uint8_t udp = 17;

enum class Wrapping : std::uint8_t {
    unknown,
    upper_pdu,
    serial,
    rtac_serial,
    socketcan,
    ethernet,
    cooked,
    cooked_2,
    loopback,
    ip
};

Wrapping wrapping_of(int link_type) {
    if ((link_type >= DLT_USER0 && link_type <= DLT_USER15) || link_type == DLT_PROFIBUS_DL)
        return Wrapping::serial;
    switch (link_type) {
        case upper_pdu_link_type: return Wrapping::upper_pdu;
        case DLT_RTAC_SERIAL: return Wrapping::rtac_serial;
        case socketcan_link_type: return Wrapping::socketcan;
        case DLT_EN10MB: return Wrapping::ethernet;
        case DLT_LINUX_SLL: return Wrapping::cooked;
        case DLT_LINUX_SLL2: return Wrapping::cooked_2;
        case DLT_NULL:
        case DLT_LOOP: return Wrapping::loopback;
        case DLT_RAW:
        case DLT_IPV4:
        case DLT_IPV6: return Wrapping::ip;
        default: return Wrapping::unknown;
    }
}

std::uint64_t number_at(ByteSpan bytes, std::size_t offset, std::size_t size) {
    return to_unsigned(slice(bytes, offset, size));
}

std::optional<Input> read_transport(std::uint8_t protocol, ByteSpan addresses, ByteSpan segment,
                                    Timestamp time) {
    if ((protocol != tcp && protocol != udp) || segment.size() < (protocol == tcp ? 20 : 8))
        return std::nullopt;
    const auto endpoint = [&](std::size_t index) {
        const ByteSpan address = addresses.subspan(index * addresses.size() / 2, addresses.size() / 2);
        return Datagram::Endpoint{std::hash<std::string_view>{}(as_text(address)),
                                  static_cast<std::uint16_t>(number_at(segment, 2 * index, 2))};
    };
    Datagram payload{slice(segment, protocol == tcp ? 4 * (std::size_t{segment[12]} >> 4U) : 8), time,
                     endpoint(0), endpoint(1)};
    if (protocol == tcp) payload.sequence = static_cast<std::uint32_t>(number_at(segment, 4, 4));
    return payload.bytes.empty() ? std::nullopt : std::optional<Input>(payload);
}

std::optional<Input> read_ip(ByteSpan packet, Timestamp time) {
    if (packet.size() >= 40 && packet[0] >> 4U == 6) {
        return read_transport(packet[6], packet.subspan(8, 32),
                              slice(packet, 40, static_cast<std::size_t>(number_at(packet, 4, 2))), time);
    }
    const bool is_later_fragment = (number_at(packet, 6, 2) & 0x1FFFU) != 0;
    if (packet.size() < 20 || packet[0] >> 4U != 4 || is_later_fragment) return std::nullopt;
    // The length leaves out Ethernet's padding. It is zero where the network card does the segmenting.
    const auto length = static_cast<std::size_t>(number_at(packet, 2, 2));
    return read_transport(
        packet[9], packet.subspan(12, 8),
        slice(length == 0 ? packet : slice(packet, 0, length), 4 * std::size_t{packet[0] & 0x0FU}), time);
}

std::optional<Input> read_can(ByteSpan packet, ByteOrder order, Timestamp time) {
    auto frame = read_socketcan(packet, order);
    if (!frame) return CaptureEvent{.time = time, .text = "a CAN packet is cut short, or is CAN XL"};
    frame->time = time;
    return *frame;
}

std::optional<Input> read_typed(std::uint64_t type, ByteSpan payload, Timestamp time) {
    while ((type == vlan || type == outer_vlan) && !payload.empty()) {
        type = number_at(payload, 2, 2);
        payload = slice(payload, 4);
    }
    // A cooked capture has the identifier as the kernel holds it, and libpcap turns it to this machine's
    // order.
    if (type == can || type == can_fd)
        return read_can(payload, std::endian::native == std::endian::big ? ByteOrder::big : ByteOrder::little,
                        time);
    return type == ipv4 || type == ipv6 ? read_ip(payload, time) : std::nullopt;
}

/// After a time stamp come an event type, the control lines and two spare bytes.
std::optional<Input> read_rtac(ByteSpan packet, Timestamp time) {
    constexpr std::uint64_t capture_data_lost = 5;
    constexpr std::uint64_t framing_error = 7;
    constexpr std::uint64_t parity_error = 8;
    const std::uint64_t event = number_at(packet, 8, 1);
    if (event == capture_data_lost)
        return CaptureEvent{.time = time, .text = "the device that made the capture lost data"};
    const ByteSpan bytes = slice(packet, 12);
    if (bytes.empty()) return std::nullopt;
    return Chunk{bytes, time, time, event == framing_error || event == parity_error};
}

}  // namespace

bool is_known_link_type(int link_type) {
    return wrapping_of(link_type) != Wrapping::unknown;
}

std::optional<Input> read_packet(int link_type, ByteSpan packet, Timestamp time) {
    switch (wrapping_of(link_type)) {
        case Wrapping::upper_pdu: return Packet{packet, time};
        case Wrapping::serial: return Chunk{packet, time, time};
        case Wrapping::rtac_serial: return read_rtac(packet, time);
        case Wrapping::socketcan: return read_can(packet, ByteOrder::big, time);
        case Wrapping::ethernet:
            return number_at(packet, 12, 2) < ipv4
                       ? std::nullopt
                       : read_typed(number_at(packet, 12, 2), slice(packet, 14), time);
        case Wrapping::cooked: return read_typed(number_at(packet, 14, 2), slice(packet, 16), time);
        case Wrapping::cooked_2: return read_typed(number_at(packet, 0, 2), slice(packet, 20), time);
        case Wrapping::loopback: return read_ip(slice(packet, 4), time);
        case Wrapping::ip: return read_ip(packet, time);
        default: return std::nullopt;
    }
}

}  // namespace bustap
