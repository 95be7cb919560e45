#pragma once

#include <memory>
#include <string>

#include "capture/pcap/input_batch.hpp"
#include "capture/usb/chip_settings.hpp"

namespace bustap {

/// Takes the bytes of a serial line out of the bulk transfers of one port of a USB device.
class AdapterPort {
public:
    AdapterPort(std::uint64_t id, OnChannel channel, InputBatch& out);

    const std::string& name() const { return stream_->channel.name; }

    /// An unknown chip may be no serial adapter at all, so its bytes go out as a stream that has to prove
    /// itself.
    void add(Chip chip, const UsbTransfer& transfer);

    /// A notification of CDC-ACM or a PL2303. It is about no certain byte, so it is put on the next one.
    void add_serial_state(ByteSpan notification, Timestamp time);

    void finish();

    ChipSettings settings;

private:
    /// How far a CP210x is into an event.
    enum class Event : std::uint8_t { none, kind, status_before_byte, status, modem_status };

    void receive_ftdi(ByteSpan data);
    void receive_with_events(ByteSpan data);
    void take_line_status(std::uint8_t status);
    void receive(ByteSpan bytes);
    void pass_on(ByteSpan bytes, bool is_received, bool line_error);
    void add_gap(std::string_view cause, std::optional<std::uint64_t> lost_bytes);
    void turn_to_channel();

    InputBatch& out_;
    std::shared_ptr<StreamPart::Stream> stream_;
    Chip chip_ = Chip::unknown;
    Timestamp now_;
    Timestamp last_byte_;
    std::optional<LineSettings> announced_;
    Event event_ = Event::none;
    bool next_byte_is_bad_ = false;
    bool has_sent_ = false;
    bool has_open_stream_ = false;
};

/// Whether each packet of the transfer opens with what could be an FTDI's two status bytes.
bool has_ftdi_status(ByteSpan received);

}  // namespace bustap
