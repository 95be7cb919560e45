#include "decoders/profibus/acyclic.hpp"

#include "decoders/profile/command.hpp"
#include "decoders/profile/layout_reader.hpp"
#include "decoders/wire_fields.hpp"

namespace bustap::profibus {
namespace {

constexpr std::uint8_t read_service = 0x5E;
constexpr std::uint8_t write_service = 0x5F;
constexpr std::uint8_t transport_service = 0x51;
constexpr std::uint8_t error_bit = 0x80;
constexpr std::uint8_t dpv1_error = 0x80;

bool has_record(std::uint8_t service) {
    return service == read_service || service == write_service || service == transport_service;
}

/// Names the record, in a frame that does not bring its value. `place` is empty if the frame does not even
/// hold its address.
void describe_address(const AcyclicRequest& request, Region place, Role role, const ProfibusProfile& section,
                      Description& out) {
    const std::size_t length = place.bytes.empty() ? 0 : 1;
    const std::string_view label =
        object_label(find_object(section.records, object_key({request.slot, request.index})));
    out.add({.name = "slot",
             .label = "Slot",
             .value = integer(request.slot),
             .offset = place.offset,
             .length = length,
             .role = role});
    out.add({.name = "index",
             .label = "Index",
             .value = integer(request.index),
             .offset = place.offset + length,
             .length = length,
             .role = role});
    if (!label.empty() && role == Role::headline) out.note(label);
    out.subject = std::uint32_t{request.slot} << 8U | request.index;
}

void describe_error(Region data, const ProfibusProfile& section, Description& out) {
    if (data.bytes.size() < 4) return out.flag_refusal("no reason given");
    const std::string_view known =
        data.bytes[1] == dpv1_error ? section.acyclic_errors->find(data.bytes[2]) : "";
    const std::string_view text =
        known.empty() ? out.texts.format("error {}", out.texts.hex(data.bytes.subspan(1, 3))) : known;
    add_code(out, "error_decode", "Kind of error", data.from(1, 1));
    add_code(out, "error_code", "Error", data.from(2, 1)).text = text;
    add_code(out, "error_detail", "Vendor's code", data.from(3, 1));
    out.flag_refusal(text);
}

void describe_record(Region data, bool is_request, const ProfibusProfile& section, Description& out) {
    const AcyclicRequest request = AcyclicRequest::of(data.bytes);
    const bool brings_value =
        request.service == transport_service || (request.service == write_service) == is_request;
    describe_address(request, data.from(1, 2), brings_value ? Role::detail : Role::headline, section, out);
    add_number(out, "data_length", brings_value || !is_request ? "Length" : "Longest reply", data.from(3, 1));
    const Region value = data.from(4);
    if (value.bytes.size() != (brings_value ? data.bytes[3] : 0U))
        out.flag(Problem::bad_length, "the data has another length than it states");
    if (!brings_value) return read_bytes("extra_data", "Extra data", value, out, Role::detail);
    read_object(find_object(section.records, object_key({request.slot, request.index})), value,
                ByteOrder::big, out.texts.format("record_{}_{}", request.slot, request.index),
                out.texts.format("Slot {} index {}:", request.slot, request.index), out);
}

}  // namespace

AcyclicRequest AcyclicRequest::of(ByteSpan data) {
    if (data.size() < 3 || !has_record(data[0])) return {.service = data.empty() ? std::uint8_t{0} : data[0]};
    return {data[0], data[1], data[2]};
}

void describe_acyclic(Region data, bool is_request, const AcyclicRequest& open,
                      const ProfibusProfile& section, Description& out) {
    const std::uint8_t service = data.bytes.empty() ? open.service : data.bytes[0] & 0x7FU;
    const std::string_view known = section.acyclic_services->find(service);
    out.name = known.empty() ? out.texts.format("DP-V1 Service {:#04x}", service) : known;
    if (data.bytes.empty() && (is_request || service == 0)) out.name = "DP-V1 Poll";
    if (service == write_service && !(is_request && data.bytes.empty())) out.effect = Effect::write;
    const bool is_error = !data.bytes.empty() && (data.bytes[0] & error_bit) != 0;
    if (!data.bytes.empty())
        add_code(out, "service", "Service", data.from(0, 1)).text = is_error ? "error" : out.name;
    if ((is_error || (data.bytes.empty() && is_request)) && has_record(open.service))
        describe_address(open, {}, Role::headline, section, out);
    out.defers = data.bytes.empty() && !is_request && service != 0;
    if (out.defers) out.note("no result yet");
    if (data.bytes.empty()) return;

    const Layout* const layout =
        find_in(is_request ? section.connection_requests : section.connection_replies, service);
    if (is_error) {
        describe_error(data, section, out);
    } else if (has_record(service) && data.bytes.size() >= 4) {
        describe_record(data, is_request, section, out);
    } else {
        read_bytes("data", "Data", layout != nullptr ? read_start(*layout, data.from(1), out) : data.from(1),
                   out, Role::detail);
    }
}

}  // namespace bustap::profibus
