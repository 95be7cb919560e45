#include "capture/usb/usb_device.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace bustap {
namespace {

// So many transfers with status bytes prove an FTDI, and no more than so many are held back to see them.
constexpr unsigned statuses_that_prove_ftdi = 6;
constexpr std::size_t most_held = 64;
constexpr std::size_t largest_held = 4096;

/// The wrapper of a command for a disk.
bool is_storage_command(const UsbTransfer& transfer) {
    return !transfer.is_in() && transfer.data.size() == 31 && as_text(transfer.data).starts_with("USBC");
}

}  // namespace

UsbDevice::UsbDevice(std::uint32_t address, const ChannelTraits& traits, InputBatch& out)
    : address_(address), traits_(traits), out_(out) {
    traits_.resolution = std::chrono::milliseconds(16);  // an FTDI holds bytes back for so long
    traits_.reports_parity = false;
}

std::optional<std::string_view> UsbDevice::add(const UsbTransfer& transfer) {
    if (transfer.type == UsbTransfer::Type::control) add_control(transfer);
    if (!transfer.carries_data() || (transfer.data.empty() && transfer.missing == 0)) return std::nullopt;
    if (transfer.type == UsbTransfer::Type::interrupt && chip_ == Chip::cdc_acm) {
        if (AdapterPort* const port = port_at(transfer.endpoint))
            port->add_serial_state(transfer.data, transfer.time);
    }
    if (transfer.type != UsbTransfer::Type::bulk) return std::nullopt;
    is_storage_ =
        is_storage_ || (!port_by_endpoint_ && chip_ == Chip::unknown && is_storage_command(transfer));
    if (is_storage_ || port_at(transfer.endpoint) == nullptr) return std::nullopt;
    chip_ == Chip::unknown&& may_be_ftdi_ ? hold(transfer) : pass_on(transfer);
    return port_at(transfer.endpoint)->name();
}

void UsbDevice::add_control(const UsbTransfer& transfer) {
    if (transfer.request) request_ = transfer.request;
    if (!request_ || (request_->length > 0 && transfer.data.empty())) return;
    const UsbRequest request = *std::exchange(request_, std::nullopt);
    constexpr std::uint8_t get_descriptor = 6;
    if (request.is(0x80, get_descriptor)) return read_descriptor(transfer.data);
    if (request.reads()) return;

    if (chip_ == Chip::unknown && chip_by_request(request) != Chip::unknown) {
        chip_ = chip_by_request(request);
        release_held();
    }
    // The settings of a chip that is not known yet count only if it turns out to be of that kind.
    const Chip likely = request.type == 0x40 ? Chip::ftdi : Chip::cp210x;
    const Chip chip = chip_ != Chip::unknown ? chip_ : likely;
    ftdi_numbers_ports_ = ftdi_numbers_ports_ || ChipSettings::numbers_ftdi_port(request);
    const bool knows_ports = port_by_endpoint_ || chip == Chip::ftdi;
    const std::uint8_t number = knows_ports ? ChipSettings::port_of(chip, request, ftdi_numbers_ports_) : 0;
    if (number < most_ports) port(number).settings.apply(chip, request, transfer.data);
}

/// USB 2.0, section 9.6.
void UsbDevice::read_descriptor(ByteSpan descriptor) {
    constexpr std::uint64_t device = 1;
    constexpr std::uint64_t configuration = 2;
    const std::uint64_t kind = number_at(descriptor, 1, 1);
    if (kind == configuration && descriptor.size() == number_at(descriptor, 2, 2, ByteOrder::little))
        read_configuration(descriptor);
    if (kind != device || descriptor.size() < 12) return;
    const auto identity = static_cast<std::uint32_t>(number_at(descriptor, 8, 4, ByteOrder::little));
    if (identity_ == identity) return;
    if (identity_) {
        // Another device has been given this address.
        finish();
        ports_.clear();
        port_by_endpoint_.reset();
        chip_ = Chip::unknown;
        may_be_ftdi_ = true;
        is_storage_ = ftdi_numbers_ports_ = false;
    }
    identity_ = identity;
    if (chip_ == Chip::unknown)
        chip_ = chip_by_identity(static_cast<std::uint16_t>(identity),
                                 static_cast<std::uint16_t>(identity >> 16U));
    if (chip_ != Chip::unknown) release_held();
}

/// A port has the number of its interface. CDC-ACM keeps its data in the interface after that.
void UsbDevice::read_configuration(ByteSpan descriptors) {
    constexpr std::uint8_t interface = 4;
    constexpr std::uint8_t endpoint = 5;
    constexpr std::uint64_t abstract_control_model = 0x0202;
    constexpr std::uint8_t cdc_data = 0x0A;
    constexpr std::uint8_t vendors_own = 0xFF;
    release_held();
    port_by_endpoint_.emplace();
    std::optional<std::uint8_t> number;
    bool follows_acm = false;
    for (; descriptors.size() >= 3 && descriptors[0] >= 3; descriptors = slice(descriptors, descriptors[0])) {
        if (descriptors[1] == endpoint && number && *number < most_ports)
            (*port_by_endpoint_)[descriptors[2]] = *number;
        if (descriptors[1] != interface || descriptors.size() < 8) continue;
        const bool is_acm =
            number_at(descriptors, 5, 2) == abstract_control_model && descriptors[7] != vendors_own;
        if (is_acm || descriptors[5] == vendors_own) {
            number = descriptors[2];
        } else if (descriptors[5] != cdc_data || !follows_acm) {
            number.reset();
        }
        follows_acm = is_acm;
        if (is_acm && chip_ == Chip::unknown) chip_ = Chip::cdc_acm;
    }
}

void UsbDevice::hold(const UsbTransfer& transfer) {
    constexpr unsigned transmitter_empty = 0x60;
    held_.push_back({transfer, {transfer.data.begin(), transfer.data.end()}});
    if (transfer.is_in() && !transfer.data.empty()) {
        may_be_ftdi_ = has_ftdi_status(transfer.data);
        has_idle_status_ =
            has_idle_status_ || (may_be_ftdi_ && (transfer.data[1] & transmitter_empty) == transmitter_empty);
        ++statuses_;
    }
    if (transfer.data.size() > largest_held) may_be_ftdi_ = false;
    if (!may_be_ftdi_ || held_.size() == most_held ||
        (statuses_ >= statuses_that_prove_ftdi && has_idle_status_))
        release_held();
}

void UsbDevice::release_held() {
    if (chip_ == Chip::unknown && may_be_ftdi_ && has_idle_status_) chip_ = Chip::ftdi;
    statuses_ = 0;
    has_idle_status_ = false;
    for (Held& held : std::exchange(held_, {})) {
        held.transfer.data = out_.keep(std::move(held.data));
        pass_on(held.transfer);
    }
}

void UsbDevice::pass_on(const UsbTransfer& transfer) {
    if (AdapterPort* const port = port_at(transfer.endpoint)) port->add(chip_, transfer);
}

AdapterPort* UsbDevice::port_at(std::uint8_t endpoint) {
    if (port_by_endpoint_) {
        const auto found = port_by_endpoint_->find(endpoint);
        return found != port_by_endpoint_->end() ? &port(found->second) : nullptr;
    }
    // An FTDI's ports have endpoints 1 and 2, then 3 and 4, and so on.
    const unsigned number = endpoint & 0x0FU;
    return &port(static_cast<std::uint8_t>(chip_ == Chip::ftdi && number > 0 ? (number - 1) / 2 : 0));
}

AdapterPort& UsbDevice::port(std::uint8_t number) {
    if (const auto known = ports_.find(number); known != ports_.end()) return known->second;
    std::string name = fmt::format("usb{}.{}", address_ >> 16U, address_ & 0xFFFFU);
    if (number > 0) name += fmt::format(":{}", number + 1);
    // The top bit keeps it apart from the numbers of network connections.
    const std::uint64_t stream_id = std::uint64_t{1} << 63U | std::uint64_t{address_} << 8U | number;
    return ports_.try_emplace(number, stream_id, OnChannel{std::move(name), traits_}, out_).first->second;
}

void UsbDevice::finish() {
    release_held();
    for (auto& [number, port] : ports_) port.finish();
}

}  // namespace bustap
