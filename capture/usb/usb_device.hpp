#pragma once

#include <map>
#include <optional>
#include <vector>

#include "capture/usb/adapter_port.hpp"

namespace bustap {

/// Finds out whether a device is a serial adapter, and of which kind. A capture that began after it was
/// plugged in lacks its descriptors; then the requests that set up the port tell, or an FTDI's status bytes.
class UsbDevice {
public:
    static constexpr std::uint8_t most_ports = 16;

    UsbDevice(std::uint32_t address, const ChannelTraits& traits, InputBatch& out);

    /// Returns the name of the channel, if the transfer holds what may be serial data.
    std::optional<std::string_view> add(const UsbTransfer& transfer);

    void finish();

private:
    struct Held {
        UsbTransfer transfer;
        Bytes data;
    };

    void add_control(const UsbTransfer& transfer);
    void read_descriptor(ByteSpan descriptor);
    void read_configuration(ByteSpan descriptors);
    void hold(const UsbTransfer& transfer);
    void release_held();
    void pass_on(const UsbTransfer& transfer);
    AdapterPort* port_at(std::uint8_t endpoint);
    AdapterPort& port(std::uint8_t number);

    std::uint32_t address_;
    ChannelTraits traits_;
    InputBatch& out_;
    Chip chip_ = Chip::unknown;
    std::optional<std::uint32_t> identity_;
    std::optional<UsbRequest> request_;  ///< which waits for its data
    bool ftdi_numbers_ports_ = false;
    bool is_storage_ = false;

    /// From the configuration, where it was seen: the endpoints that may be serial.
    std::optional<std::map<std::uint8_t, std::uint8_t>> port_by_endpoint_;
    std::map<std::uint8_t, AdapterPort> ports_;

    /// While it may be an FTDI:
    bool may_be_ftdi_ = true;
    std::vector<Held> held_;
    unsigned statuses_ = 0;
    bool has_idle_status_ = false;
};

}  // namespace bustap
