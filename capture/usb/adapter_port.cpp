#include "capture/usb/adapter_port.hpp"

#include <algorithm>
#include <utility>

namespace bustap {
namespace {

constexpr std::size_t ftdi_status_size = 2;

// The line status of a 16550, which FTDI and CP210x pass on.
constexpr unsigned overrun = 0x02;
constexpr unsigned parity_framing_or_break = 0x1C;

constexpr std::string_view overrun_cause = "the adapter's buffer overran";

std::size_t ftdi_packet_size(ByteSpan data) {
    return (data[0] & 0x02U) != 0 ? 512 : 64;
}

}  // namespace

bool has_ftdi_status(ByteSpan received) {
    for (; !received.empty(); received = slice(received, ftdi_packet_size(received))) {
        const unsigned speed = received[0] & 0x0FU;
        if (received.size() < ftdi_status_size || (speed != 1 && speed != 2)) return false;
    }
    return true;
}

AdapterPort::AdapterPort(std::uint64_t id, OnChannel channel, InputBatch& out)
    : out_(out), stream_(std::make_shared<StreamPart::Stream>(StreamPart::Stream{id, std::move(channel)})) {}

void AdapterPort::add(Chip chip, const UsbTransfer& transfer) {
    chip_ = chip;
    now_ = transfer.time;
    if (!transfer.is_in()) {
        pass_on(transfer.data, false, false);
    } else if (chip == Chip::ftdi) {
        receive_ftdi(transfer.data);
    } else if (chip == Chip::cp210x && settings.escape() != 0) {
        receive_with_events(transfer.data);
    } else {
        receive(transfer.data);
    }
    if (transfer.missing > 0) add_gap("the capture kept only the start of the transfer", transfer.missing);
}

void AdapterPort::add_serial_state(ByteSpan notification, Timestamp time) {
    constexpr std::uint64_t serial_state = 0xA120;
    if (number_at(notification, 0, 2) != serial_state || chip_ == Chip::unknown) return;
    const std::uint64_t state = number_at(notification, 8, 1);
    now_ = time;
    next_byte_is_bad_ = next_byte_is_bad_ || (state & 0x34U) != 0;
    if ((state & 0x40U) != 0) add_gap(overrun_cause, std::nullopt);
}

/// An error ends a packet at once, so it is about the last byte.
void AdapterPort::receive_ftdi(ByteSpan data) {
    for (; data.size() > ftdi_status_size; data = slice(data, ftdi_packet_size(data))) {
        const ByteSpan bytes = slice(data, ftdi_status_size, ftdi_packet_size(data) - ftdi_status_size);
        take_line_status(data[1]);
        const std::size_t good = bytes.size() - (std::exchange(next_byte_is_bad_, false) ? 1 : 0);
        pass_on(bytes.first(good), true, false);
        pass_on(bytes.subspan(good), true, true);
    }
}

void AdapterPort::receive_with_events(ByteSpan data) {
    Bytes plain;
    for (const std::uint8_t byte : data) {
        const Event event = std::exchange(event_, Event::none);
        if (event == Event::none && byte == settings.escape()) {
            event_ = Event::kind;
        } else if (event == Event::none || (event == Event::kind && byte == 0)) {
            plain.push_back(event == Event::none ? byte : settings.escape());
        } else if (event == Event::kind) {
            if (byte == 1) event_ = Event::status_before_byte;
            if (byte == 2) event_ = Event::status;
            if (byte == 3) event_ = Event::modem_status;
        } else if (event != Event::modem_status) {
            receive(out_.keep(std::exchange(plain, {})));
            take_line_status(event == Event::status ? byte & overrun : byte);
        }
    }
    receive(out_.keep(std::move(plain)));
}

void AdapterPort::take_line_status(std::uint8_t status) {
    if ((status & overrun) != 0) add_gap(overrun_cause, std::nullopt);
    next_byte_is_bad_ = (status & parity_framing_or_break) != 0;
}

void AdapterPort::receive(ByteSpan bytes) {
    const std::size_t bad = !bytes.empty() && std::exchange(next_byte_is_bad_, false) ? 1 : 0;
    pass_on(bytes.first(bad), true, true);
    pass_on(bytes.subspan(bad), true, false);
}

void AdapterPort::pass_on(ByteSpan bytes, bool is_received, bool line_error) {
    if (bytes.empty()) return;
    // Bytes go out after their transfer, and have come in before theirs.
    const auto line = chip_ == Chip::unknown ? std::nullopt : settings.line();
    const Duration length =
        line ? line->character_time() * static_cast<std::int64_t>(bytes.size() - 1) : Duration{};
    const Timestamp start = is_received ? std::clamp(last_byte_, now_ - length, now_) : now_;
    last_byte_ = is_received ? now_ : now_ + length;
    // An adapter that only listens hears both directions on one wire.
    has_sent_ = has_sent_ || !is_received;
    const Wire wire = is_received ? Wire::second : Wire::first;
    const Chunk chunk{bytes, start, last_byte_, line_error, has_sent_ ? wire : Wire::only};
    if (chip_ == Chip::unknown) {
        has_open_stream_ = true;
        return out_.add(StreamPart{StreamPart::Kind::bytes, stream_.get(), chunk});
    }
    turn_to_channel();
    out_.add(chunk);
}

void AdapterPort::add_gap(std::string_view cause, std::optional<std::uint64_t> lost_bytes) {
    if (chip_ == Chip::unknown) {
        has_open_stream_ = true;
        return out_.add(StreamPart{StreamPart::Kind::gap,
                                   stream_.get(),
                                   {.start = now_, .end = now_},
                                   static_cast<std::size_t>(lost_bytes.value_or(0))});
    }
    turn_to_channel();
    out_.add(CaptureEvent{.time = now_, .text = std::string(cause), .lost_bytes = lost_bytes});
}

void AdapterPort::turn_to_channel() {
    finish();
    ChannelTraits traits = stream_->channel.traits;
    traits.reports_parity = chip_ == Chip::ftdi || chip_ == Chip::cdc_acm || settings.escape() != 0;
    out_.turn_to(name(), traits);
    if (settings.line() && std::exchange(announced_, settings.line()) != settings.line())
        out_.add(Retuned{settings.line(), std::nullopt});
}

void AdapterPort::finish() {
    if (!std::exchange(has_open_stream_, false)) return;
    out_.add(StreamPart{StreamPart::Kind::end, stream_.get()});
    out_.keep(stream_);
}

}  // namespace bustap
