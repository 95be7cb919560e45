#pragma once

#include <optional>

#include "capture/pcap/captured_packet.hpp"

namespace bustap {

/// The setup packet of a control transfer. USB 2.0, section 9.3.
struct UsbRequest {
    std::uint8_t type = 0;
    std::uint8_t number = 0;
    std::uint16_t value = 0;
    std::uint16_t index = 0;
    std::uint16_t length = 0;

    bool is(std::uint8_t that_type, std::uint8_t that_number) const {
        return type == that_type && number == that_number;
    }
    bool reads() const { return (type & 0x80U) != 0; }
};

/// One half of a transfer: the host submits it, and later it completes.
struct UsbTransfer {
    enum class Type : std::uint8_t { isochronous, interrupt, control, bulk };

    std::uint32_t device = 0;  ///< the bus number, and below it 16 bits of address
    std::uint8_t endpoint = 0;
    Type type = Type::bulk;
    bool is_completion = false;
    std::optional<UsbRequest> request;
    ByteSpan data;
    std::size_t missing = 0;  ///< bytes at the end of the data that the capture did not keep
    Timestamp time;

    bool is_in() const { return (endpoint & 0x80U) != 0; }

    /// What goes out is seen when it is submitted, and what comes in when it completes.
    bool carries_data() const { return is_in() == is_completion; }
};

bool is_usb(int link_type);

/// Reads a packet of USBPcap or usbmon. Nothing if it is no transfer.
std::optional<UsbTransfer> read_usb_transfer(const CapturedPacket& packet);

}  // namespace bustap
