#include "decoders/wire_fields.hpp"

namespace bustap {

Field& add_number(Description& out, std::string_view name, std::string_view label, Region region,
                  ByteOrder order) {
    return out.add({.name = name,
                    .label = label,
                    .value = integer(to_unsigned(region.bytes, order)),
                    .offset = region.in_frame ? region.offset : 0,
                    .length = region.in_frame ? region.bytes.size() : 0});
}

Field& add_code(Description& out, std::string_view name, std::string_view label, Region region,
                ByteOrder order) {
    Field& field = add_number(out, name, label, region, order);
    field.in_hex = true;
    return field;
}

Field& add_part(Description& out, std::string_view name, std::string_view label, Value value,
                std::string_view text) {
    const Field& whole = out.fields().back();
    return out.add({.name = name,
                    .label = label,
                    .value = value,
                    .text = text,
                    .offset = whole.offset,
                    .length = whole.length,
                    .depth = 1});
}

void add_checksum(Description& out, Region checksum, std::uint64_t expected) {
    const std::uint64_t got = to_unsigned(checksum.bytes);
    if (got == expected && out.depth == Depth::summary) return;
    add_code(out, "checksum", "Checksum", checksum).text = got == expected ? "correct" : "wrong";
    if (got == expected) return;
    add_part(out, "expected_checksum", "Expected", integer(expected)).in_hex = true;
    const std::size_t digits = 2 * checksum.bytes.size();
    out.flag(Problem::bad_checksum,
             out.texts.format("bad checksum: got {:0{}X}, expected {:0{}X}", got, digits, expected, digits));
}

void flag_truncated(Description& out, std::size_t length, std::size_t whole) {
    out.flag(Problem::truncated, whole > length ? out.texts.format("cut short: {} of {} bytes", length, whole)
                                                : out.texts.format("cut short after {} bytes", length));
}

}  // namespace bustap
