#include "capture/pcap/packet_source.hpp"

#include <pcap/pcap.h>

#include "base/failure.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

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
    ip,
    usb
};

Wrapping wrapping_of(int link_type) {
    constexpr int raw_ip_in_files = 101;  // libpcap turns it into DLT_RAW
    if ((link_type >= DLT_USER0 && link_type <= DLT_USER15) || link_type == DLT_PROFIBUS_DL)
        return Wrapping::serial;
    if (is_usb(link_type)) return Wrapping::usb;
    switch (link_type) {
        case upper_pdu_link_type: return Wrapping::upper_pdu;
        case DLT_RTAC_SERIAL: return Wrapping::rtac_serial;
        case socketcan_link_type: return Wrapping::socketcan;
        case DLT_EN10MB: return Wrapping::ethernet;
        case DLT_LINUX_SLL: return Wrapping::cooked;
        case DLT_LINUX_SLL2: return Wrapping::cooked_2;
        case DLT_NULL:
        case DLT_LOOP: return Wrapping::loopback;
        case raw_ip_in_files:
        case DLT_RAW:
        case DLT_IPV4:
        case DLT_IPV6: return Wrapping::ip;
        default: return Wrapping::unknown;
    }
}

SourceInfo timed_by_packets(SourceInfo info) {
    info.clock = Clock::calendar;
    info.resolution = std::chrono::milliseconds(1);
    return info;
}

}  // namespace

PacketSource::PacketSource(InputFile file, SourceInfo info)
    : FileSource(std::move(file), timed_by_packets(std::move(info))), connections_(info_, batch_) {}

void PacketSource::require_known(int link_type) const {
    if (wrapping_of(link_type) != Wrapping::unknown) return;
    throw Failure(
        "{} holds packets of link type {}, in which bustap knows no fieldbus. If they are the bytes of a "
        "serial line, convert it with: editcap -T user0",
        info_.name, pcap_datalink_val_to_description_or_dlt(link_type));
}

Notice PacketSource::cut_off(std::string_view reason) const {
    return {fmt::format("{} is cut off or damaged after packet {}; everything before that was read ({})",
                        info_.name, packets_, reason)};
}

Input PacketSource::read(Duration patience) {
    if (!batch_.empty()) return batch_.take();
    if (ended_) return End{};
    batch_.clear();
    const Progress progress = read_packet(patience);
    if (progress == Progress::ended) finish();
    if (!batch_.empty()) return batch_.take();
    return progress == Progress::waiting ? Input(Quiet{}) : Chunk{};
}

void PacketSource::finish() {
    ended_ = true;
    connections_.finish();
    for (auto& [address, device] : usb_devices_) device.finish();
    if (unknown_packets_ == 0) return;
    if (unknown_packets_ == packets_) require_known(unknown_link_type_);
    batch_.add(Notice{fmt::format("skipped {} of a link type in which bustap knows no fieldbus, such as {}",
                                  counted(unknown_packets_, "packet"),
                                  pcap_datalink_val_to_description_or_dlt(unknown_link_type_))});
}

std::optional<std::string_view> PacketSource::add(const CapturedPacket& packet) {
    ++packets_;
    const ByteSpan bytes = packet.bytes;
    switch (wrapping_of(packet.link_type)) {
        case Wrapping::upper_pdu:
            batch_.add(Packet{bytes, packet.time, packet.interface, packet.option});
            return packet.interface;
        case Wrapping::serial: return add_serial({bytes, packet.time, packet.time}, packet);
        case Wrapping::rtac_serial: return add_rtac(packet);
        case Wrapping::socketcan: return add_can(bytes, ByteOrder::big, packet.interface, packet.time);
        case Wrapping::ethernet: return add_by_ether_type(number_at(bytes, 12, 2), slice(bytes, 14), packet);
        case Wrapping::cooked: return add_by_ether_type(number_at(bytes, 14, 2), slice(bytes, 16), packet);
        case Wrapping::cooked_2: return add_by_ether_type(number_at(bytes, 0, 2), slice(bytes, 20), packet);
        case Wrapping::loopback: return add_ip(slice(bytes, 4), packet);
        case Wrapping::ip: return add_ip(bytes, packet);
        case Wrapping::usb: return add_usb(packet);
        case Wrapping::unknown: break;
    }
    ++unknown_packets_;
    unknown_link_type_ = packet.link_type;
    return std::nullopt;
}

void PacketSource::add_drops(std::uint64_t count, const CapturedPacket& next) {
    const Wrapping wrapping = wrapping_of(next.link_type);
    // TCP shows its own gaps.
    if (count == 0 || (wrapping != Wrapping::socketcan && wrapping != Wrapping::serial &&
                       wrapping != Wrapping::rtac_serial))
        return;
    batch_.turn_to(next.interface, wrapping == Wrapping::socketcan
                                       ? info_.for_can()
                                       : static_cast<const ChannelTraits&>(info_));
    batch_.add(CaptureEvent{.time = next.time,
                            .text = "the program that made the capture dropped " + counted(count, "packet")});
}

std::optional<std::string_view> PacketSource::add_by_ether_type(std::uint64_t type, ByteSpan payload,
                                                                const CapturedPacket& packet) {
    constexpr std::uint64_t ipv4 = 0x0800;
    constexpr std::uint64_t ipv6 = 0x86DD;
    constexpr std::uint64_t vlan = 0x8100;
    constexpr std::uint64_t outer_vlan = 0x88A8;
    constexpr std::uint64_t can = 0x000C;
    constexpr std::uint64_t can_fd = 0x000D;
    while ((type == vlan || type == outer_vlan) && !payload.empty()) {
        type = number_at(payload, 2, 2);
        payload = slice(payload, 4);
    }
    if (type == ipv4 || type == ipv6) return add_ip(payload, packet);
    if ((type != can && type != can_fd) || packet.link_type == DLT_EN10MB) return std::nullopt;
    // On "any", only the second version of the cooked header tells the interfaces apart.
    const bool is_named = !packet.interface.empty() && packet.interface != "any";
    cooked_channel_ = is_named ? packet.interface : "can";
    if (packet.link_type == DLT_LINUX_SLL2 && (!is_named || packet.interface.starts_with("interface ")))
        cooked_channel_ = fmt::format("ifindex {}", number_at(packet.bytes, 4, 4));
    return add_can(payload, packet.host_order, cooked_channel_, packet.time);
}

std::optional<std::string_view> PacketSource::add_ip(ByteSpan bytes, const CapturedPacket& packet) {
    const auto segment = read_ip_packet(bytes, packet.time);
    return segment ? connections_.add(*segment) : std::nullopt;
}

std::optional<std::string_view> PacketSource::add_usb(const CapturedPacket& packet) {
    constexpr std::size_t most_devices = 1024;
    const auto transfer = read_usb_transfer(packet);
    if (!transfer) return std::nullopt;
    if (usb_devices_.size() == most_devices && !usb_devices_.contains(transfer->device))
        throw Failure(
            "{} has more than {} USB devices. Keep only the adapter's packets, with a filter on "
            "usb.device_address in Wireshark.",
            info_.name, with_commas(most_devices));
    return usb_devices_.try_emplace(transfer->device, transfer->device, info_, batch_)
        .first->second.add(*transfer);
}

std::string_view PacketSource::add_can(ByteSpan bytes, ByteOrder order, std::string_view channel,
                                       Timestamp time) {
    if (!channel.empty()) batch_.turn_to(channel, info_.for_can());
    if (auto frame = read_socketcan(bytes, order)) {
        frame->time = time;
        batch_.add(*frame);
    } else {
        batch_.add(CaptureEvent{.time = time, .text = "a CAN packet is cut short, or is CAN XL"});
    }
    return channel;
}

std::string_view PacketSource::add_serial(const Chunk& chunk, const CapturedPacket& packet) {
    if (!packet.interface.empty()) batch_.turn_to(packet.interface, info_);
    batch_.add(chunk);
    if (packet.missing > 0)
        batch_.add(CaptureEvent{.time = packet.time,
                                .text = "the capture kept only the start of the packet",
                                .lost_bytes = packet.missing});
    return packet.interface;
}

/// After a time stamp come an event type, the control lines and two spare bytes.
std::string_view PacketSource::add_rtac(const CapturedPacket& packet) {
    constexpr std::uint64_t capture_data_lost = 5;
    constexpr std::uint64_t framing_error = 7;
    constexpr std::uint64_t parity_error = 8;
    const std::uint64_t event = number_at(packet.bytes, 8, 1);
    const ByteSpan bytes = event == capture_data_lost ? ByteSpan() : slice(packet.bytes, 12);
    add_serial({bytes, packet.time, packet.time, event == framing_error || event == parity_error}, packet);
    if (event == capture_data_lost)
        batch_.add(CaptureEvent{.time = packet.time, .text = "the device that made the capture lost data"});
    return packet.interface;
}

}  // namespace bustap
