#include "decoders/devicenet/explicit_message.hpp"

#include <algorithm>
#include <array>

#include "decoders/profile/command.hpp"
#include "decoders/profile/layout_reader.hpp"
#include "decoders/wire_fields.hpp"

namespace bustap::devicenet {
namespace {

constexpr std::uint16_t devicenet_class = 3;
constexpr std::uint8_t reset_service = 5;

std::uint16_t number_at(ByteSpan bytes, std::size_t offset, std::size_t size) {
    return static_cast<std::uint16_t>(to_unsigned(slice(bytes, offset, size), ByteOrder::little));
}

/// A count of words, and then segments: a type, and one byte or two.
void read_packed_path(ByteSpan path, Question& question) {
    const std::size_t size = path.empty() ? 1 : 1 + 2 * std::size_t{path[0]};
    if (size > std::min<std::size_t>(path.size(), 0xFF)) return;
    for (std::size_t at = 1; at + 1 < size;) {
        const unsigned type = path[at] & 0xFCU;
        const std::size_t width = (path[at] & 1U) + 1;
        const std::uint16_t value = number_at(path, at + 1, width);
        if (type == 0x20) question.object_class = value;
        if (type == 0x24) question.instance = value;
        if (type == 0x30) question.attribute = value;
        if (type == 0x30) question.has_attribute = 1;
        at += 1 + width;
    }
    question.path_size = static_cast<std::uint8_t>(size);
}

/// A read has nothing but its path, so its length tells the format, apart from which of two parts is the wide
/// one.
BodyFormat infer_format(ByteSpan body, Question& question) {
    const bool is_read = question.service == get_attribute;
    question.format_is_assumed = is_read && body.size() != 5 ? 0 : 1;
    if (is_read && body.size() >= 8 && body[2] == 0x20) return BodyFormat::packed_path;
    if (is_read && body.size() == 6) return BodyFormat::class_16_instance_16;
    if (is_read && body.size() == 5)
        return body[3] == 0 ? BodyFormat::class_8_instance_16 : BodyFormat::class_16_instance_8;
    return BodyFormat::class_8_instance_8;
}

bool changes_device(std::uint8_t service) {
    constexpr std::array<std::uint8_t, 10> writes{0x02, 0x05, 0x06,          0x07, 0x08,
                                                  0x09, 0x0D, set_attribute, 0x15, 0x16};
    return std::ranges::count(writes, service) > 0;
}

bool manages_connection(const Question& question) {
    return (question.service == allocate || question.service == release) &&
           (question.is_to_ucmm != 0 || question.object_class == devicenet_class);
}

/// `place` is empty in a reply.
void describe_path(const Question& question, Region place, Role role, const DevicenetProfile& section,
                   Description& out) {
    const auto add = [&](std::string_view name, std::string_view label, std::uint16_t value,
                         std::string_view text) {
        out.add({.name = name,
                 .label = label,
                 .value = integer(value),
                 .text = text,
                 .offset = place.in_frame ? place.offset : 0,
                 .length = place.in_frame ? place.bytes.size() : 0});
    };
    add("class", "Class", question.object_class, section.classes->find(question.object_class));
    add("instance", "Instance", question.instance, "");
    if (question.has_attribute != 0) add("attribute", "Attribute", question.attribute, "");
    const std::string_view numbers =
        question.has_attribute != 0
            ? out.texts.format("{}/{}/{}", question.object_class, question.instance, question.attribute)
            : out.texts.format("{}/{}", question.object_class, question.instance);
    const std::string_view label = question.has_attribute != 0
                                       ? object_label(find_object(section.attributes, question.key()))
                                       : section.classes->find(question.object_class);
    add_part(out, "object", "Object", numbers,
             label.empty() ? label : out.texts.format("{} {}", numbers, label))
        .role = role;
    out.subject = static_cast<std::uint32_t>(question.key() ^ question.key() >> 24U);
    if (question.format_is_assumed == 0) return;
    out.assumed = true;
    out.note("the connection's body format was not seen");
}

void describe_error(Region data, const DevicenetProfile& section, Description& out) {
    const std::string_view known =
        data.bytes.empty() ? "no reason given" : section.statuses->find(data.bytes[0]);
    const std::string_view text = known.empty() ? out.texts.format("status {:#04x}", data.bytes[0]) : known;
    if (!data.bytes.empty()) add_code(out, "general_status", "General status", data.from(0, 1)).text = text;
    if (data.bytes.size() > 1)
        add_code(out, "additional_status", "Additional status", data.from(1, 1)).text =
            data.bytes[1] == 0xFF ? "none" : "";
    out.flag_refusal(text);
}

}  // namespace

Question Question::of(ByteSpan body, BodyFormat format, bool is_to_ucmm) {
    Question question{.service = body.empty() ? std::uint8_t{0} : body[0],
                      .is_to_ucmm = static_cast<std::uint8_t>(is_to_ucmm)};
    if (is_to_ucmm || body.empty()) return question;
    question.format = format == BodyFormat::unknown ? infer_format(body, question) : format;
    const ByteSpan path = body.subspan(1);
    if (question.format == BodyFormat::packed_path) {
        read_packed_path(path, question);
        return question;
    }
    const std::size_t class_size = question.format >= BodyFormat::class_16_instance_16 ? 2 : 1;
    const std::size_t instance_size = question.format == BodyFormat::class_8_instance_16 ||
                                              question.format == BodyFormat::class_16_instance_16
                                          ? 2
                                          : 1;
    const std::size_t attribute_size =
        question.service == get_attribute || question.service == set_attribute ? 1 : 0;
    if (path.size() < class_size + instance_size + attribute_size) return question;
    question.object_class = number_at(path, 0, class_size);
    question.instance = number_at(path, class_size, instance_size);
    question.attribute = number_at(path, class_size + instance_size, attribute_size);
    question.has_attribute = static_cast<std::uint8_t>(attribute_size);
    question.path_size = static_cast<std::uint8_t>(class_size + instance_size + attribute_size);
    return question;
}

void name_message(const Question& question, const DevicenetProfile& section, Description& out) {
    out.name = section.services->find(question.service);
    if (manages_connection(question)) {
        constexpr std::array<std::string_view, 4> names{"Allocate Connections", "Release Connections",
                                                        "Open Connection", "Close Connection"};
        out.name = names.at((question.service == release ? 1U : 0U) + 2U * question.is_to_ucmm);
    }
    if (out.name.empty())
        out.name = question.service == 0 ? "Explicit Message"
                                         : out.texts.format("Service {:#04x}", question.service);
    if (changes_device(question.service)) out.effect = Effect::write;
    out.orders_restart = question.service == reset_service;
}

void describe_body(Region body, const Question& question, const DevicenetProfile& section, Description& out) {
    if (body.bytes.empty()) return out.flag(Problem::bad_length, "too short: the service is missing");
    const bool is_reply = (body.bytes[0] & response_bit) != 0;
    const bool is_error = body.bytes[0] == (response_bit | error_response);
    const Region data = body.from(1U + (is_reply ? 0U : question.path_size));
    const bool brings_value = !is_error && question.has_attribute != 0 &&
                              question.service == (is_reply ? get_attribute : set_attribute);
    add_code(out, "service", "Service", body.from(0, 1)).text = is_error ? "error" : out.name;
    if (question.path_size > 0) {
        describe_path(question, body.from(1, is_reply ? 0 : question.path_size),
                      brings_value || manages_connection(question) ? Role::detail : Role::headline, section,
                      out);
    } else if (!is_reply && question.is_to_ucmm == 0) {
        out.flag(Problem::bad_length, "too short: the path is incomplete");
    }

    if (is_error) return describe_error(data, section, out);
    if (brings_value) {
        return read_object(find_object(section.attributes, question.key()), data, ByteOrder::little,
                           out.texts.format("attribute_{}_{}_{}", question.object_class, question.instance,
                                            question.attribute),
                           out.texts.format("Attribute {}/{}/{}:", question.object_class, question.instance,
                                            question.attribute),
                           out);
    }
    const auto& ucmm = is_reply ? section.ucmm_replies : section.ucmm_requests;
    const auto& predefined = is_reply ? section.connection_replies : section.connection_requests;
    const Layout* const layout = manages_connection(question)
                                     ? find_in(question.is_to_ucmm != 0 ? ucmm : predefined, question.service)
                                     : nullptr;
    read_bytes("data", "Data", layout != nullptr ? read_start(*layout, data, out) : data, out);
}

}  // namespace bustap::devicenet
