#pragma once

// How the host tells each kind of serial chip its line settings.

#include <optional>

#include "capture/line_settings.hpp"
#include "capture/usb/transfer.hpp"

namespace bustap {

/// A PL2303 takes the same requests as a CDC-ACM device.
enum class Chip : std::uint8_t { unknown, ftdi, ch340, cp210x, cdc_acm };

Chip chip_by_identity(std::uint16_t vendor, std::uint16_t product);

/// The chip that alone takes this request. FTDI's are so plain that any device may use them.
Chip chip_by_request(const UsbRequest& request);

/// What the host has told one port of a chip.
class ChipSettings {
public:
    void apply(Chip chip, const UsbRequest& request, ByteSpan data);

    /// Nothing until both the bit rate and the character format were seen.
    std::optional<LineSettings> line() const {
        return has_rate_ && has_format_ ? std::optional(line_) : std::nullopt;
    }

    /// The byte with which a CP210x opens an event among the received bytes; 0 for none.
    std::uint8_t escape() const { return escape_; }

    /// From 0.
    static std::uint8_t port_of(Chip chip, const UsbRequest& request, bool ftdi_numbers_ports);

    /// Whether it shows that the FTDI's driver names a port in each request.
    static bool numbers_ftdi_port(const UsbRequest& request);

private:
    void apply_ftdi(const UsbRequest& request);
    void apply_ch340(const UsbRequest& request);
    void apply_cp210x(const UsbRequest& request, ByteSpan data);
    void apply_line_coding(ByteSpan coding);
    void set_ch340_divisor(unsigned registers);
    void set_ch340_format(unsigned control);
    void set_rate(double rate);
    void set_format(unsigned data_bits, unsigned parity_code, unsigned stop_code);

    LineSettings line_;
    bool has_rate_ = false;
    bool has_format_ = false;
    bool ftdi_numbers_ports_ = false;
    std::uint8_t escape_ = 0;
};

}  // namespace bustap
