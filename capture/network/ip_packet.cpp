// RFC 791, 8200, 9293 and 768.

#include "capture/network/ip_packet.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>

#include "capture/pcap/captured_packet.hpp"

namespace bustap {
namespace {

/// `addresses` holds the source's and then the destination's. `whole_size` is the segment's by its IP header.
std::optional<TransportPacket> read_transport(std::uint8_t protocol, ByteSpan addresses, ByteSpan segment,
                                              std::size_t whole_size) {
    const bool is_tcp = protocol == IPPROTO_TCP;
    if ((!is_tcp && protocol != IPPROTO_UDP) || segment.size() < (is_tcp ? 20 : 8)) return std::nullopt;
    const auto endpoint = [&](std::size_t index) {
        Endpoint end{.ip_version = addresses.size() == 32 ? std::uint8_t{6} : std::uint8_t{4},
                     .port = static_cast<std::uint16_t>(number_at(segment, 2 * index, 2))};
        std::ranges::copy(addresses.subspan(index * addresses.size() / 2, addresses.size() / 2),
                          end.host.begin());
        return end;
    };
    const std::size_t header_size = is_tcp ? 4 * (std::size_t{segment[12]} >> 4U) : 8;
    TransportPacket packet{
        .from = endpoint(0),
        .to = endpoint(1),
        .bytes = slice(segment, header_size),
        .missing = whole_size - std::min(whole_size, std::max(segment.size(), header_size)),
        .is_tcp = is_tcp};
    if (!is_tcp) return packet;
    const std::uint8_t flags = segment[13];
    packet.sequence = static_cast<std::uint32_t>(number_at(segment, 4, 4));
    if ((flags & 0x10U) != 0) packet.acknowledged = static_cast<std::uint32_t>(number_at(segment, 8, 4));
    packet.ends = (flags & 0x01U) != 0;
    packet.opens = (flags & 0x02U) != 0;
    packet.resets = (flags & 0x04U) != 0;
    return packet;
}

std::optional<TransportPacket> read_ipv4(ByteSpan packet) {
    const bool is_later_fragment = (number_at(packet, 6, 2) & 0x1FFFU) != 0;
    const std::size_t header_size = 4 * std::size_t{packet[0] & 0x0FU};
    // The length leaves out Ethernet's padding. It is zero where the network card does the segmenting.
    const auto stated = static_cast<std::size_t>(number_at(packet, 2, 2));
    const std::size_t length = stated == 0 ? packet.size() : stated;
    if (is_later_fragment || length < header_size) return std::nullopt;
    return read_transport(packet[9], packet.subspan(12, 8), slice(packet, header_size, length - header_size),
                          length - header_size);
}

}  // namespace

std::string Endpoint::text() const {
    const bool is_ipv6 = ip_version == 6;
    std::array<char, INET6_ADDRSTRLEN> address{};
    ::inet_ntop(is_ipv6 ? AF_INET6 : AF_INET, host.data(), address.data(),
                static_cast<socklen_t>(address.size()));
    return is_ipv6 ? fmt::format("[{}]:{}", address.data(), port)
                   : fmt::format("{}:{}", address.data(), port);
}

std::optional<TransportPacket> read_ip_packet(ByteSpan packet, Timestamp time) {
    std::optional<TransportPacket> read;
    if (packet.size() >= 20 && packet[0] >> 4U == 4) read = read_ipv4(packet);
    if (packet.size() >= 40 && packet[0] >> 4U == 6) {
        const auto length = static_cast<std::size_t>(number_at(packet, 4, 2));
        read = read_transport(packet[6], packet.subspan(8, 32), slice(packet, 40, length), length);
    }
    if (read) read->time = time;
    return read;
}

}  // namespace bustap
