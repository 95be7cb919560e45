#include "decoders/devicenet/slave.hpp"

#include <algorithm>

#include "decoders/profile/command.hpp"
#include "decoders/profile/layout_reader.hpp"

namespace bustap::devicenet {
namespace {

constexpr std::uint16_t connection_class = 5;
constexpr std::uint16_t poll_connection = 2;
constexpr std::uint16_t produced_size = 7;
constexpr std::uint16_t consumed_size = 8;
constexpr std::uint16_t produced_path = 14;
constexpr std::uint16_t consumed_path = 16;

/// From a path such as 20 04 24 02 30 03; 0 if it leads to no assembly.
std::uint16_t assembly_in(ByteSpan path) {
    return as_text(path).starts_with("\x20\x04\x24") && path.size() >= 4 ? path[3] : 0;
}

}  // namespace

void Slave::learn(ByteSpan reply) {
    if (reply.empty() || reply[0] != (question.service | response_bit)) return;
    if (question.service == allocate && reply.size() >= 2)
        format = std::min(static_cast<BodyFormat>(reply[1] & 0x0FU), BodyFormat::unknown);
    if (question.service == get_attribute && question.format_is_assumed == 0 && question.path_size > 0)
        format = question.format;
    if (question.object_class != connection_class || question.instance != poll_connection ||
        question.has_attribute == 0)
        return;
    const ByteSpan value = question.service == set_attribute ? written : reply.subspan(1);
    const auto number = static_cast<std::uint16_t>(to_unsigned(slice(value, 0, 2), ByteOrder::little));
    if (question.attribute == produced_size) inputs.size = number;
    if (question.attribute == consumed_size) outputs.size = number;
    if (question.attribute == produced_path) inputs.assembly = assembly_in(value);
    if (question.attribute == consumed_path) outputs.assembly = assembly_in(value);
}

void Slave::forget_order() {
    question = {};
    written.clear();
    explicit_fragments = {};
    inputs.reassembly = outputs.reassembly = {};
}

void describe_io(Region data, bool is_output, std::uint16_t assembly, const DevicenetProfile& section,
                 Description& out) {
    if (data.bytes.empty()) return is_output ? out.note("no outputs: idle") : void();
    const auto& assemblies = is_output ? section.output_assemblies : section.input_assemblies;
    const auto has_the_size = [&](const auto& entry) {
        return fixed_size(entry.second) == data.bytes.size();
    };
    const auto fitting = std::ranges::count_if(assemblies, has_the_size);
    const Layout* layout = find_in(assemblies, assembly);
    if (assembly == 0 && fitting == 1) layout = &std::ranges::find_if(assemblies, has_the_size)->second;
    if (layout != nullptr) return read_layout(*layout, data, out);
    read_bytes(is_output ? "outputs" : "inputs", is_output ? "Outputs" : "Inputs", data, out, Role::value);
    if (fitting > 1) out.note("several assemblies have this size; name it with --config");
}

}  // namespace bustap::devicenet
