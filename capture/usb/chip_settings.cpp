// FTDI AN232B-05, Silicon Labs AN571, and USB PSTN 1.2. WCH and Prolific publish nothing, so their figures
// are those of Linux's drivers.

#include "capture/usb/chip_settings.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace bustap {
namespace {

constexpr std::uint8_t vendor_to_device = 0x40;
constexpr std::uint8_t vendor_to_interface = 0x41;
constexpr std::uint8_t class_to_interface = 0x21;

constexpr std::uint8_t ftdi_reset = 0;
constexpr std::uint8_t ftdi_modem_control = 1;
constexpr std::uint8_t ftdi_set_rate = 3;
constexpr std::uint8_t ftdi_set_format = 4;

constexpr std::uint8_t ch340_write_registers = 0x9A;
constexpr std::uint8_t ch340_start = 0xA1;
constexpr std::uint16_t ch340_divisor_registers = 0x1312;
constexpr std::uint16_t ch340_format_registers = 0x2518;

constexpr std::uint8_t cp210x_enable = 0x00;
constexpr std::uint8_t cp210x_set_divisor = 0x01;
constexpr std::uint8_t cp210x_set_format = 0x03;
constexpr std::uint8_t cp210x_embed_events = 0x15;
constexpr std::uint8_t cp210x_set_rate = 0x1E;

constexpr std::uint8_t set_line_coding = 0x20;
constexpr std::size_t line_coding_size = 7;

constexpr std::array usual_rates{300.,     600.,     1200.,    2400.,    4800.,   9600.,   14'400.,
                                 19'200.,  38'400.,  45'450.,  57'600.,  76'800., 93'750., 115'200.,
                                 187'500., 230'400., 460'800., 500'000., 921'600.};

}  // namespace

Chip chip_by_identity(std::uint16_t vendor, std::uint16_t product) {
    switch (vendor) {
        case 0x0403: return Chip::ftdi;
        case 0x1A86:
            return product == 0x7523 || product == 0x7522 || product == 0x5523 ? Chip::ch340 : Chip::unknown;
        case 0x10C4: return product >> 8U == 0xEA ? Chip::cp210x : Chip::unknown;
        case 0x067B: return product >> 8U == 0x23 ? Chip::cdc_acm : Chip::unknown;
        default: return Chip::unknown;
    }
}

Chip chip_by_request(const UsbRequest& request) {
    if (request.is(class_to_interface, set_line_coding) && request.length == line_coding_size)
        return Chip::cdc_acm;
    if (request.is(vendor_to_device, ch340_write_registers) || request.is(vendor_to_device, ch340_start))
        return Chip::ch340;
    if (request.is(vendor_to_interface, cp210x_set_rate) && request.length == 4) return Chip::cp210x;
    return Chip::unknown;
}

std::uint8_t ChipSettings::port_of(Chip chip, const UsbRequest& request, bool ftdi_numbers_ports) {
    const auto low = static_cast<std::uint8_t>(request.index);
    if (request.type != vendor_to_device) return low;
    const bool is_numbered = chip == Chip::ftdi && low > 0 && (ftdi_numbers_ports || low > 1);
    return is_numbered ? static_cast<std::uint8_t>(low - 1) : 0;
}

bool ChipSettings::numbers_ftdi_port(const UsbRequest& request) {
    const bool has_plain_index = request.number == ftdi_reset || request.number == ftdi_modem_control ||
                                 request.number == ftdi_set_format;
    return request.type == vendor_to_device && has_plain_index && request.index != 0;
}

void ChipSettings::apply(Chip chip, const UsbRequest& request, ByteSpan data) {
    if (chip == Chip::ftdi && request.type == vendor_to_device) apply_ftdi(request);
    if (chip == Chip::ch340 && request.type == vendor_to_device) apply_ch340(request);
    if (chip == Chip::cp210x && request.type == vendor_to_interface) apply_cp210x(request, data);
    if (request.is(class_to_interface, set_line_coding) && data.size() == line_coding_size)
        apply_line_coding(data);
}

void ChipSettings::apply_ftdi(const UsbRequest& request) {
    ftdi_numbers_ports_ = ftdi_numbers_ports_ || numbers_ftdi_port(request);
    if (request.number == ftdi_set_format)
        set_format(request.value & 0xFFU, request.value >> 8U & 7U, request.value >> 11U & 3U);
    if (request.number != ftdi_set_rate) return;
    // Fourteen bits of divisor, three of fraction, and one that chooses the faster clock.
    constexpr std::array fractions{0., .5, .25, .125, .375, .625, .75, .875};
    const bool index_names_port = ftdi_numbers_ports_ || request.index > 1;
    const unsigned code = request.value | (index_names_port ? request.index >> 8U : request.index + 0U)
                                              << 16U;
    const double clock = (code >> 17U & 1U) != 0 ? 12e6 : 3e6;
    const double divisor = (code & 0x3FFFU) + fractions.at(code >> 14U & 7U);
    set_rate(clock / (divisor < 2 ? 1 + divisor / 2 : divisor));
}

void ChipSettings::apply_ch340(const UsbRequest& request) {
    if (request.number == ch340_start && request.value != 0) {
        set_ch340_format(request.value >> 8U);
        set_ch340_divisor(request.index);
    }
    if (request.number != ch340_write_registers) return;
    if (request.value == ch340_divisor_registers) set_ch340_divisor(request.index);
    if (request.value == ch340_format_registers) set_ch340_format(request.index);
}

void ChipSettings::set_ch340_divisor(unsigned registers) {
    const unsigned prescaler = 1U << (12 - 3 * (registers & 3U) - (registers >> 2U & 1U));
    set_rate(48e6 / (prescaler * (0x100 - (registers >> 8U))));
}

void ChipSettings::set_ch340_format(unsigned control) {
    const bool has_parity = (control & 0x08U) != 0;
    set_format(5 + (control & 3U), has_parity ? 1 + (control >> 4U & 3U) : 0, control >> 1U & 2U);
}

void ChipSettings::apply_cp210x(const UsbRequest& request, ByteSpan data) {
    if (request.number == cp210x_set_rate)
        set_rate(static_cast<double>(number_at(data, 0, 4, ByteOrder::little)));
    if (request.number == cp210x_set_divisor && request.value != 0) set_rate(3'686'400. / request.value);
    if (request.number == cp210x_set_format)
        set_format(request.value >> 8U, request.value >> 4U & 0x0FU, request.value & 0x0FU);
    if (request.number == cp210x_embed_events) escape_ = static_cast<std::uint8_t>(request.value);
    if (request.number == cp210x_enable && request.value == 0) escape_ = 0;
}

void ChipSettings::apply_line_coding(ByteSpan coding) {
    const auto rate = static_cast<unsigned>(number_at(coding, 0, 4, ByteOrder::little));
    // A PL2303 also takes a divisor: nine bits, times a power of four.
    const bool is_divisor = coding[3] == 0x80 && (rate & 0x1FFU) != 0;
    set_rate(is_divisor ? 384e6 / ((rate & 0x1FFU) << 2 * (rate >> 9U & 7U)) : rate);
    set_format(coding[6], coding[5], coding[4]);
}

/// A divisor gives only nearly the rate that the program asked for.
void ChipSettings::set_rate(double rate) {
    const auto* const usual =
        std::ranges::find_if(usual_rates, [&](double known) { return std::abs(rate / known - 1) < 0.015; });
    has_rate_ = rate >= 50 && rate <= 12e6;
    if (has_rate_)
        line_.bit_rate = static_cast<std::uint32_t>(std::lround(usual != usual_rates.end() ? *usual : rate));
}

/// All these chips number the parities alike, and the stop bits as 1, 1.5 and 2.
void ChipSettings::set_format(unsigned data_bits, unsigned parity_code, unsigned stop_code) {
    constexpr std::array parities{Parity::none, Parity::odd, Parity::even, Parity::mark, Parity::space};
    has_format_ = data_bits >= 5 && data_bits <= 8 && parity_code < parities.size();
    if (!has_format_) return;
    line_.data_bits = static_cast<std::uint8_t>(data_bits);
    line_.parity = parities.at(parity_code);
    line_.stop_bits = stop_code == 0 ? 1 : 2;
}

}  // namespace bustap
