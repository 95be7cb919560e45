#include "decoders/canopen/sdo_fields.hpp"

#include <array>

#include "decoders/wire_fields.hpp"

namespace bustap::canopen {
namespace {

constexpr std::uint16_t heartbeat_time = 0x1017;

const Layout* layout_of(const SdoPart& part, const CanopenProfile& section) {
    return find_object(section.objects, object_key({part.index, part.subindex}));
}

/// Where the size is not stated, the value is the shortest that leaves only zeros over.
ByteSpan without_padding(ByteSpan value, const Layout& layout) {
    if (fixed_size(layout) > 0) return slice(value, 0, fixed_size(layout));
    const auto* const branch = layout.empty() ? nullptr : std::get_if<Branch>(&layout.front());
    if (branch == nullptr || !branch->selector.empty()) return value;
    for (const auto& entry : branch->cases) {
        const auto size = static_cast<std::size_t>(entry.first);
        if (to_unsigned(slice(value, size)) == 0) return slice(value, 0, size);
    }
    return value;
}

std::string_view step_text(SdoStep step) {
    constexpr std::array<std::string_view, 10> texts{
        "invalid",     "abort",         "initiate",        "segment",      "segment handshake",
        "block start", "block segment", "block confirmed", "end of block", "end confirmed"};
    return texts.at(static_cast<std::size_t>(step));
}

void describe_address(Region frame, const SdoPart& part, const CanopenProfile& section, Description& out) {
    const bool is_here = part.step == SdoStep::initiate || part.step == SdoStep::abort;
    const std::string_view label = object_label(layout_of(part, section));
    out.add({.name = "index",
             .label = "Index",
             .value = integer(part.index),
             .offset = frame.offset + 1,
             .length = is_here ? 2U : 0U,
             .in_hex = true});
    out.add({.name = "subindex",
             .label = "Sub-index",
             .value = integer(part.subindex),
             .offset = frame.offset + 3,
             .length = is_here ? 1U : 0U});
    const std::string_view numbers = out.texts.format("{:04X}:{:02X}", part.index, part.subindex);
    const bool brings_value =
        part.value == SdoPart::Value::whole || part.value == SdoPart::Value::of_unstated_size;
    add_part(out, "object", "Object", numbers,
             label.empty() ? label : out.texts.format("{} {}", numbers, label))
        .role = brings_value ? Role::detail : Role::headline;
    out.subject = std::uint32_t{part.index} << 8U | part.subindex;
}

void describe_step(Region frame, const SdoPart& part, const CanopenProfile& section, Description& out) {
    const std::uint8_t command = frame.bytes[0];
    const auto add_bits = [&](std::string_view name, std::string_view label, unsigned value) {
        out.add({.name = name,
                 .label = label,
                 .value = integer(value),
                 .length = 1,
                 .role = name == "sequence" ? Role::headline : Role::detail});
    };
    if (part.step == SdoStep::abort) {
        Field& code = add_code(out, "abort_code", "Abort code", frame.from(4, 4), ByteOrder::little);
        const auto number = static_cast<std::int64_t>(to_unsigned(frame.from(4, 4).bytes, ByteOrder::little));
        const std::string_view known = section.abort_codes->find(number);
        const std::string_view text = code.text =
            known.empty() ? out.texts.format("code {:08X}", number) : known;
        out.flag_refusal(text, "aborted");
    }
    const bool is_block = command >> 5U == 6;
    const bool announces_size = is_block ? (command & 0x02U) != 0 : (command == 0x21 || command == 0x41);
    if (part.step == SdoStep::initiate && announces_size && frame.bytes.size() == 8) {
        Field& size = add_number(out, "size", "Size", frame.from(4), ByteOrder::little);
        size.unit = "bytes";
        size.role = Role::headline;
    }
    if (part.step == SdoStep::segment || part.step == SdoStep::segment_control)
        add_bits("toggle", "Toggle", command >> 4U & 1U);
    if (part.step == SdoStep::block_segment) add_bits("sequence", "Segment", command & 0x7FU);
    if (part.step == SdoStep::block_acknowledgement && frame.bytes.size() > 1)
        add_number(out, "sequence", "Good up to", frame.from(1, 1)).role = Role::headline;
    if (part.step == SdoStep::segment)
        read_bytes("data", "Data", frame.from(1, 7 - (command >> 1U & 7U)), out, Role::detail);
    if (part.step == SdoStep::block_segment) read_bytes("data", "Data", frame.from(1), out, Role::detail);
}

}  // namespace

void describe_sdo(ByteSpan frame, const SdoPart& part, ByteSpan value, const CanopenProfile& section,
                  Description& out) {
    const Region all{frame};
    out.name = part.step == SdoStep::invalid ? "SDO" : (part.is_upload != 0 ? "SDO Read" : "SDO Write");
    if (part.step == SdoStep::invalid) {
        out.flag(Problem::bad_length, "too short for an SDO, or no SDO command");
        return read_bytes("data", "Data", all, out);
    }
    // A write takes effect with the frame that completes its value.
    const bool brings_value =
        part.value == SdoPart::Value::whole || part.value == SdoPart::Value::of_unstated_size;
    if (part.is_upload == 0 && part.value != SdoPart::Value::none) out.effect = Effect::write;
    add_code(out, "sdo_command", "Command", all.from(0, 1)).text = step_text(part.step);
    if (part.knows_object != 0) describe_address(all, part, section, out);
    describe_step(all, part, section, out);

    if (part.flaw == SdoPart::Flaw::bad_crc)
        return out.flag(Problem::bad_checksum, "the block's CRC does not match its data");
    if (part.flaw == SdoPart::Flaw::wrong_size)
        out.flag(Problem::bad_length, "the value has another size than was announced");
    if (part.flaw == SdoPart::Flaw::same_toggle)
        out.note("the toggle bit has not changed, so this counts as a repetition");
    if (part.value == SdoPart::Value::incomplete) out.note("part of the transfer was not seen");
    if (part.value == SdoPart::Value::too_long)
        out.note(out.texts.format("longer than {} KiB, so it is not put together",
                                  SdoTransfer::longest_value >> 10U));
    if (!brings_value) return;
    const Layout* const layout = layout_of(part, section);
    if (part.value == SdoPart::Value::of_unstated_size && layout != nullptr)
        value = without_padding(value, *layout);
    out.retimes_heartbeat = part.index == heartbeat_time && part.is_upload == 0;
    describe_object(part.index, part.subindex, {value, 4, part.step == SdoStep::initiate}, section, out);
}

void describe_object(std::uint16_t index, std::uint8_t subindex, Region value, const CanopenProfile& section,
                     Description& out) {
    read_object(find_object(section.objects, object_key({index, subindex})), value, ByteOrder::little,
                out.texts.format("object_{}_{}", index, subindex),
                out.texts.format("Object {:04X}:{:02X}", index, subindex), out);
}

}  // namespace bustap::canopen
