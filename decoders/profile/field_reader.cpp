#include "decoders/profile/field_reader.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <chrono>
#include <cmath>
#include <iterator>
#include <limits>

#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::uint32_t unused_float = 0x7FA0'0000;

std::uint64_t to_raw(ByteSpan bytes, WireOrder order) {
    if (order == WireOrder::abcd) return to_unsigned(bytes);
    if (order == WireOrder::dcba) return to_unsigned(bytes, ByteOrder::little);
    if (bytes.size() % 2 != 0) return to_unsigned(bytes);
    std::uint64_t raw = 0;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        raw = raw << 8U | bytes[(order == WireOrder::badc ? i : bytes.size() - 1 - i) ^ 1U];
    }
    return raw;
}

Value scaled(const FieldSpec& spec, double number) {
    // Dividing by 10 gives 23.1 where multiplying by 0.1 gives 23.100000000000001.
    const double divisor = std::round(1 / spec.scale);
    const bool divides = divisor > 1 && std::abs(divisor * spec.scale - 1) < 1e-12;
    const double result =
        divides ? (number + spec.offset * divisor) / divisor : number * spec.scale + spec.offset;
    if (!std::isfinite(result)) return {};
    const bool stays_single = spec.type == FieldType::real && spec.size == 4 && std::abs(result) < 1e38;
    return stays_single ? Value(static_cast<float>(result)) : Value(result);
}

bool is_scaled(const FieldSpec& spec) {
    return spec.scale != 1 || spec.offset != 0;
}

void read_integer(const FieldSpec& spec, std::uint64_t raw, Field& field, TextArena& texts) {
    auto number = static_cast<std::int64_t>(raw);
    if (spec.type == FieldType::signed_integer) {
        const std::size_t unused_bits = 64 - 8 * spec.size;
        number = static_cast<std::int64_t>(raw << unused_bits) >> unused_bits;
    }
    const bool too_large = spec.type == FieldType::unsigned_integer && number < 0;
    if (too_large || is_scaled(spec)) {
        field.value = scaled(spec, too_large ? static_cast<double>(raw) : static_cast<double>(number));
    } else {
        field.value = number;
    }
    if (spec.choices) field.text = spec.choices->find(number);
    if (spec.bits && field.text.empty()) field.text = name_bits(raw, *spec.bits, texts);
}

void read_real(const FieldSpec& spec, std::uint64_t raw, Field& field) {
    const auto single = std::bit_cast<float>(static_cast<std::uint32_t>(raw));
    const double number = spec.size == 4 ? single : std::bit_cast<double>(raw);
    if (std::isnan(number)) {
        field.text = raw == unused_float ? "not used" : "not a number";
    } else if (std::isinf(number)) {
        field.text = number > 0 ? "infinite" : "minus infinite";
    } else if (is_scaled(spec)) {
        field.value = scaled(spec, number);
    } else {
        field.value = spec.size == 4 ? Value(single) : Value(number);
    }
    if (spec.choices && number == std::floor(number) && std::abs(number) < 1e9) {
        field.text = spec.choices->find(static_cast<std::int64_t>(number));
    }
}

std::string_view read_packed_ascii(ByteSpan bytes, TextArena& texts) {
    std::string& text = texts.draft();
    for (std::size_t at = 0; at + 3 <= bytes.size(); at += 3) {
        const std::uint64_t group = to_unsigned(bytes.subspan(at, 3));
        for (const unsigned shift : {18U, 12U, 6U, 0U}) {
            const std::uint64_t code = group >> shift & 0x3FU;
            text += static_cast<char>(code < 0x20 ? code + 0x40 : code);
        }
    }
    text.erase(text.find_last_not_of(' ') + 1);
    return texts.keep(text);
}

void read_date(ByteSpan bytes, Field& field, TextArena& texts) {
    const int year = 1900 + bytes[2];
    if ((std::chrono::year(year) / bytes[1] / bytes[0]).ok()) {
        field.value = texts.format("{}-{:02}-{:02}", year, bytes[1], bytes[0]);
    } else {
        field.text = texts.format("not a date ({})", texts.hex(bytes));
    }
}

/// A time of day in 1/32 ms.
void read_time(std::uint64_t raw, Field& field, TextArena& texts) {
    const std::uint64_t ms = raw / 32;
    field.value = static_cast<double>(raw) / 32'000;
    field.unit = "s";
    field.text =
        texts.format("{:02}:{:02}:{:02}.{:03}", ms / 3'600'000, ms / 60'000 % 60, ms / 1000 % 60, ms % 1000);
}

std::string_view read_version(const FieldSpec& spec, ByteSpan bytes, TextArena& texts) {
    std::string& text = texts.draft();
    const std::size_t width =
        bytes.size() / (1 + static_cast<std::size_t>(std::ranges::count(spec.pattern, '.')));
    for (std::string_view rest = spec.pattern; !rest.empty(); bytes = bytes.subspan(width)) {
        const std::string_view part = rest.substr(0, rest.find('.'));
        rest.remove_prefix(std::min(rest.size(), part.size() + 1));
        const std::uint64_t number = to_unsigned(bytes.first(width));
        if (part == "A" && number == 0) continue;  // a letter that is left out
        if (!text.empty()) text += '.';
        if (part == "A" && number > ' ' && number <= '~') {
            text += static_cast<char>(number);
        } else {
            fmt::format_to(std::back_inserter(text), "{:0{}}", number, part.size());
        }
    }
    return texts.keep(text);
}

Field blank_field(const FieldSpec& spec, Region region) {
    return {.name = spec.name,
            .label = spec.label,
            .unit = spec.unit_from.empty() ? std::string_view(spec.unit) : std::string_view(),
            .offset = region.in_frame ? region.offset : 0,
            .length = region.in_frame ? region.bytes.size() : 0,
            .role = spec.role,
            .in_hex = spec.in_hex,
            .spec = &spec};
}

void read_value(const FieldSpec& spec, ByteSpan bytes, std::uint64_t raw, Field& field, TextArena& texts) {
    switch (spec.type) {
        case FieldType::unsigned_integer:
        case FieldType::signed_integer: read_integer(spec, raw, field, texts); break;
        case FieldType::real: read_real(spec, raw, field); break;
        case FieldType::boolean: field.value = raw != 0; break;
        case FieldType::packed_ascii: field.value = read_packed_ascii(bytes, texts); break;
        case FieldType::text: field.value = read_text(bytes, texts); break;
        case FieldType::counted_text: field.value = read_text(slice(bytes, 1), texts); break;
        case FieldType::bytes: field.value = texts.hex(bytes); break;
        case FieldType::date: read_date(bytes, field, texts); break;
        case FieldType::time: read_time(raw, field, texts); break;
        case FieldType::version: field.value = read_version(spec, bytes, texts); break;
    }
}

void add(const FieldSpec& spec, Region region, std::uint64_t raw, std::uint8_t depth, Description& out) {
    Field& field = out.add(blank_field(spec, region));
    field.depth = depth;
    read_value(spec, region.bytes, raw, field, out.texts);
    if (spec.is_serial) out.serial = out.serial.value_or(0) << 24U ^ raw;
    if ((raw & spec.fault_mask) == 0) return;
    std::string_view faults =
        spec.bits ? name_bits(raw & spec.fault_mask, *spec.bits, out.texts) : field.text;
    if (faults.empty()) faults = out.texts.format("{} 0x{:x}", spec.label, raw);

    out.flag_fault(out.texts.keep(faults));
}

}  // namespace

void read_field(const FieldSpec& spec, Region region, Description& out) {
    const std::uint64_t raw = region.bytes.size() <= 8 ? to_raw(region.bytes, spec.order) : 0;
    add(spec, region, raw, 0, out);
    for (const FieldSpec& part : spec.parts)
        add(part, region, (raw & part.mask) >> std::countr_zero(part.mask), 1, out);
}

void read_bytes(std::string_view name, std::string_view label, Region region, Description& out, Role role) {
    if (region.bytes.empty()) return;
    out.add({.name = name,
             .label = label,
             .value = out.texts.hex(region.bytes),
             .offset = region.in_frame ? region.offset : 0,
             .length = region.in_frame ? region.bytes.size() : 0,
             .role = role});
}

std::string_view name_bits(std::uint64_t value, const Names& names, TextArena& texts) {
    if (value == 0) return "none";
    std::string& text = texts.draft();
    for (; value != 0; value &= value - 1) {
        const int bit = std::countr_zero(value);
        const std::string_view name = names.find(bit);
        if (!text.empty()) text += ", ";
        text += name.empty() ? texts.format("bit {}", bit) : name;
    }
    return texts.keep(text);
}

std::string_view read_text(ByteSpan bytes, TextArena& texts) {
    // Some devices put one character into each 16-bit register.
    bool wide = bytes.size() % 2 == 0;
    for (std::size_t at = 0; wide && at < bytes.size(); at += 2) wide = bytes[at] == 0;
    std::string& text = texts.draft();
    for (std::size_t at = wide ? 1 : 0; at < bytes.size() && bytes[at] != 0; at += wide ? 2 : 1) {
        const std::uint8_t character = bytes[at];
        if (character < 0x20 || (character >= 0x7F && character < 0xA0)) {
            fmt::format_to(std::back_inserter(text), "\\x{:02x}", character);
        } else {
            std::array<char, 4> encoded{};
            text.append(encoded.data(), write_utf8(encoded.data(), character));
        }
    }
    text.erase(text.find_last_not_of(' ') + 1);
    return texts.keep(text);
}

}  // namespace bustap
