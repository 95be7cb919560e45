#include "decoders/profibus/framing_fields.hpp"

#include <array>

#include "decoders/wire_fields.hpp"

namespace bustap::profibus {
namespace {

std::string_view delimiter_text(std::uint8_t delimiter) {
    switch (delimiter) {
        case no_data: return "SD1, no data";
        case variable_data: return "SD2";
        case eight_bytes: return "SD3, eight bytes";
        case token: return "SD4, token";
        case short_acknowledgement: return "short acknowledgement";
        default: return "damaged";
    }
}

void describe_control(const Frame& frame, const Telegram& telegram, const ProfibusProfile& section,
                      Description& out) {
    constexpr std::array<std::string_view, 4> station_types{
        "slave", "master, not ready", "master, ready for the ring", "master in the ring"};
    const Control control = telegram.control();
    const std::string_view function =
        (control.is_request() ? section.request_functions : section.response_functions)
            ->find(control.function());
    add_code(out, "control", "Frame control", telegram.header.from(2));
    add_part(out, "function", "Function", integer(control.function()), function);
    if (control.is_request()) {
        add_part(out, "frame_count_bit", "Frame count bit", integer(control.count_bit()));
        add_part(out, "frame_count_valid", "Frame count valid", control.count_is_valid());
        return;
    }
    add_part(out, "station_type", "Station", integer(control.byte >> 4U & 3U),
             station_types.at(control.byte >> 4U & 3U));
    if (control.refuses() && frame.is_intact())
        out.flag_refusal(function.empty() ? "no reason given" : function);
}

}  // namespace

void describe_header(const Frame& frame, const Telegram& telegram, const ProfibusProfile& section,
                     Description& out) {
    const Region all{frame.bytes};
    const Role role = telegram.delimiter == token ? Role::headline : Role::detail;
    const auto add_masked = [&](std::string_view name, std::string_view label, Region region, unsigned mask) {
        if (region.bytes.empty()) return;
        Field& field = add_number(out, name, label, region);
        field.value = integer(region.bytes.back() & mask);
        field.role = role;
    };
    add_code(out, "delimiter", "Start delimiter", all.from(0, 1)).text = delimiter_text(telegram.delimiter);
    if (telegram.delimiter == variable_data) add_masked("length_byte", "Length", all.from(1, 1), 0xFF);
    add_masked("destination", "To", telegram.header.from(0, 1), 0x7F);
    add_masked("source", "From", telegram.header.from(1, 1), 0x7F);
    if (telegram.has_header()) describe_control(frame, telegram, section, out);
    add_masked("dsap", "To access point", telegram.dsap, 0x3F);
    add_masked("ssap", "From access point", telegram.ssap, 0x3F);
}

void describe_end(const Frame& frame, const Telegram& telegram, Description& out) {
    if (frame.check == Check::truncated) {
        std::size_t whole = telegram.delimiter == no_data ? 6 : 14;
        if (telegram.delimiter == variable_data) whole = frame.bytes.size() > 1 ? frame.bytes[1] + 6U : 0;
        return flag_truncated(out, frame.bytes.size(), whole);
    }
    if (telegram.checksum.bytes.empty()) return;
    const ByteSpan summed = slice(frame.bytes.first(telegram.checksum.offset), telegram.header.offset);
    add_checksum(out, telegram.checksum,
                 frame.is_intact() ? telegram.checksum.bytes[0] : checksum_of(summed));
    if (!frame.is_intact() && !out.problems.has(Problem::bad_checksum))
        out.flag(Problem::bad_checksum, "a delimiter or a length byte is damaged");
}

}  // namespace bustap::profibus
