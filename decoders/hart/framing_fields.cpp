#include "decoders/hart/framing_fields.hpp"

#include <array>

#include "decoders/wire_fields.hpp"

namespace bustap::hart {
namespace {

constexpr std::uint8_t malfunction_bit = 0x80;
constexpr std::uint8_t cold_start_bit = 0x20;
constexpr std::uint8_t delayed_response_begun = 33;
constexpr std::uint8_t delayed_response_running = 34;
constexpr std::uint8_t gateway_got_no_answer = 0x84;  // "communication failure"

std::string_view delimiter_text(Delimiter delimiter) {
    constexpr std::array<std::string_view, 8> texts{
        "damaged", "request, short address", "response, short address", "burst, short address",
        "damaged", "request, long address",  "response, long address",  "burst, long address"};
    return texts.at(static_cast<std::size_t>(delimiter.direction()) +
                    (delimiter.address_size() == 1 ? 0 : 4));
}

void describe_address(const Message& message, Description& out) {
    const Region& bytes = message.address_bytes;
    const auto address = message.address();
    if (!address) {
        read_bytes("data", "Data", bytes, out, Role::detail);
        return;
    }
    if (address->is_wide()) {
        Address::Digits digits{};
        Field& field = add_number(out, "long_address", "Long address", bytes);
        field.value = out.texts.keep(address->spell(digits));
        if (is_broadcast(*address)) field.text = "broadcast";
    } else {
        add_number(out, "short_address", "Short address", bytes).value = integer(address->number());
    }
    add_part(out, "master", "Master", integer(message.master()),
             message.master() == 1 ? "primary" : "secondary");
    if ((bytes.bytes[0] & burst_mode_bit) != 0) add_part(out, "burst_mode", "Burst mode", true);
}

std::string_view code_text(std::uint8_t code, const HartProfile& section, const Command* command,
                           TextArena& texts) {
    const std::string_view own =
        command != nullptr && code != 0 ? command->codes.find(code) : std::string_view();
    const std::string_view text = own.empty() ? section.codes.find(code) : own;
    return text.empty() ? texts.format("command-specific code {}", code) : text;
}

}  // namespace

void describe_header(const Message& message, Description& out) {
    out.add({.name = "delimiter",
             .label = "Delimiter",
             .value = integer(message.delimiter.byte),
             .text = delimiter_text(message.delimiter),

             .length = 1,
             .in_hex = true});
    describe_address(message, out);
    read_bytes("expansion", "Expansion bytes", message.expansion, out, Role::detail);
    if (message.command_byte.bytes.empty()) return;
    add_number(out, "command_number", "Command", message.command_byte).text =
        message.extended_number.bytes.empty() ? out.name : "extended";
    if (!message.byte_count.bytes.empty()) add_number(out, "byte_count", "Byte count", message.byte_count);
}

void describe_status(const Message& message, const HartProfile& section, const Command* command,
                     Description& out) {
    if (!message.has_status()) {
        out.flag(Problem::bad_length, "too short: a reply has two status bytes");
        return;
    }
    const std::uint8_t code = message.status.bytes[0];
    std::string_view text;
    if (code == gateway_got_no_answer) {
        text = "the gateway got no answer from the device";
        out.is_unreached = true;
        out.flag(Problem::comm_error, text);
    } else if (message.reports_comm_error()) {
        text = out.texts.format("the device heard a damaged request: {}",
                                name_bits(code & 0x7FU, *section.comm_errors, out.texts));
        out.flag(Problem::comm_error, text);
    } else {
        text = code_text(code, section, command, out.texts);
        out.defers = code == delayed_response_begun || code == delayed_response_running;
        if (is_warning(code)) out.flag(Problem::command_warning, out.texts.format("warning: {}", text));
        if (!message.succeeded()) out.flag_refusal(text, out.defers ? "not yet" : "refused");
    }
    Field& response_code = add_number(out, "response_code", "Response code", message.status.from(0, 1));
    response_code.text = text;
    response_code.in_hex = message.reports_comm_error();

    const std::uint8_t status = message.status.bytes[1];
    Field& device_status = add_code(out, "device_status", "Device status", message.status.from(1));
    device_status.text = status == 0 ? "ok" : name_bits(status, *section.status_bits, out.texts);
    const bool malfunctions = (status & malfunction_bit) != 0;
    if (malfunctions) out.flag_fault("malfunction");
    out.fault_is_vague = malfunctions;
    if ((status & 0x7FU) != 0) out.note(name_bits(status & 0x7FU, *section.status_bits, out.texts));
    out.restarted = (status & cold_start_bit) != 0;
    if (!message.reports_comm_error()) out.state = malfunctions ? "malfunction" : "ok";
}

}  // namespace bustap::hart
