#include "capture/usb/transfer.hpp"

#include <pcap/dlt.h>

#include <algorithm>

namespace bustap {
namespace {

constexpr std::size_t setup_size = 8;

UsbRequest read_request(ByteSpan setup) {
    const auto word = [&](std::size_t at) {
        return static_cast<std::uint16_t>(number_at(setup, at, 2, ByteOrder::little));
    };
    return {setup[0], setup[1], word(2), word(4), word(6)};
}

/// https://desowin.org/usbpcap/captureformat.html
std::optional<UsbTransfer> read_usbpcap(const CapturedPacket& packet) {
    constexpr std::size_t least_header_size = 27;
    const ByteSpan bytes = packet.bytes;
    const auto number = [&](std::size_t at, std::size_t size) {
        return static_cast<std::uint32_t>(number_at(bytes, at, size, ByteOrder::little));
    };
    const std::size_t header_size = number(0, 2);
    if (header_size < least_header_size || bytes.size() < header_size || bytes[22] > 3) return std::nullopt;
    UsbTransfer transfer{.device = number(17, 2) << 16U | number(19, 2),
                         .endpoint = bytes[21],
                         .type = static_cast<UsbTransfer::Type>(bytes[22]),
                         .is_completion = (bytes[16] & 1U) != 0,
                         .data = slice(bytes, header_size, number(23, 4)),
                         .time = packet.time};
    transfer.missing = number(23, 4) - transfer.data.size();
    const bool is_setup_stage =
        transfer.type == UsbTransfer::Type::control && header_size > least_header_size && bytes[27] == 0;
    if (is_setup_stage && transfer.data.size() >= setup_size) {
        transfer.request = read_request(transfer.data);
        transfer.data = transfer.data.subspan(setup_size);
    }
    return transfer;
}

/// https://docs.kernel.org/usb/usbmon.html
std::optional<UsbTransfer> read_usbmon(const CapturedPacket& packet) {
    const std::size_t header_size = packet.link_type == DLT_USB_LINUX ? 48 : 64;
    const ByteSpan bytes = packet.bytes;
    const auto number = [&](std::size_t at, std::size_t size) {
        return static_cast<std::uint32_t>(number_at(bytes, at, size, packet.host_order));
    };
    if (bytes.size() < header_size || (bytes[8] != 'S' && bytes[8] != 'C') || bytes[9] > 3)
        return std::nullopt;
    UsbTransfer transfer{.device = number(12, 2) << 16U | bytes[11],
                         .endpoint = bytes[10],
                         .type = static_cast<UsbTransfer::Type>(bytes[9]),
                         .is_completion = bytes[8] == 'C',
                         .data = bytes.subspan(header_size),
                         .time = packet.time};
    const std::size_t whole_size = number(32, 4);
    transfer.missing = whole_size - std::min(whole_size, transfer.data.size());
    if (transfer.type == UsbTransfer::Type::control && !transfer.is_completion && bytes[14] == 0)
        transfer.request = read_request(bytes.subspan(40));
    return transfer;
}

}  // namespace

bool is_usb(int link_type) {
    return link_type == DLT_USBPCAP || link_type == DLT_USB_LINUX || link_type == DLT_USB_LINUX_MMAPPED;
}

std::optional<UsbTransfer> read_usb_transfer(const CapturedPacket& packet) {
    return packet.link_type == DLT_USBPCAP ? read_usbpcap(packet) : read_usbmon(packet);
}

}  // namespace bustap
