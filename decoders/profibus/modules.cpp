#include "decoders/profibus/modules.hpp"

#include <algorithm>

#include "decoders/profile/layout_reader.hpp"
#include "decoders/wire_fields.hpp"

namespace bustap::profibus {
namespace {

std::size_t size_by(std::uint8_t byte, unsigned count_mask) {
    return (std::size_t{byte & count_mask} + 1) * ((byte & 0x40U) != 0 ? 2U : 1U);
}

/// Null if the profile does not name it.
const Layout* layout_of(const Module& module, bool is_output, ByteSpan configuration,
                        const ProfibusProfile& section) {
    const auto named = section.modules.find(as_text(module.identifier));
    if (named == section.modules.end()) return nullptr;
    bool is_again = false;
    for (auto earlier = take_module(configuration);
         named->second.size() > 1 && earlier && earlier->identifier.data() != module.identifier.data();
         earlier = take_module(configuration)) {
        is_again = is_again || std::ranges::equal(earlier->identifier, module.identifier);
    }
    const ModuleLayout& layouts = named->second[is_again ? 1 : 0];
    const std::optional<Layout>& layout = is_output ? layouts.output : layouts.input;
    return layout ? &*layout : nullptr;
}

std::size_t total_size(ByteSpan configuration, bool is_output) {
    std::size_t size = 0;
    while (const auto module = take_module(configuration))
        size += is_output ? module->output_size : module->input_size;
    return size;
}

std::string_view sizes_text(const Module& module, TextArena& texts) {
    if (module.input_size == 0)
        return module.output_size == 0 ? "empty" : texts.format("{} bytes out", module.output_size);
    return module.output_size == 0
               ? texts.format("{} bytes in", module.input_size)
               : texts.format("{} bytes in, {} out", module.input_size, module.output_size);
}

}  // namespace

std::optional<Module> take_module(ByteSpan& configuration) {
    if (configuration.empty()) return std::nullopt;
    const std::uint8_t first = configuration[0];
    Module module;
    std::size_t size = 1;
    if ((first & 0x30U) != 0) {
        module.input_size = (first & 0x10U) != 0 ? size_by(first, 0x0F) : 0;
        module.output_size = (first & 0x20U) != 0 ? size_by(first, 0x0F) : 0;
    } else {
        // The special format: a length byte for the outputs, then one for the inputs, then the vendor's
        // bytes.
        const auto next_size = [&] {
            return ++size <= configuration.size() ? size_by(configuration[size - 1], 0x3F) : 0;
        };
        module.output_size = (first & 0x80U) != 0 ? next_size() : 0;
        module.input_size = (first & 0x40U) != 0 ? next_size() : 0;
        size += (first & 0x0FU) == 0x0F ? 0 : first & 0x0FU;
    }
    if (size > configuration.size()) return std::nullopt;
    module.identifier = configuration.first(size);
    configuration = configuration.subspan(size);
    return module;
}

void describe_configuration(Region configuration, const ProfibusProfile& section, Description& out) {
    Region rest = configuration;
    std::uint32_t number = 1;
    for (ByteSpan bytes = rest.bytes; const auto module = take_module(bytes); ++number) {
        const std::string_view label =
            object_label(layout_of(*module, module->input_size == 0, configuration.bytes, section));
        const std::string_view sizes = sizes_text(*module, out.texts);
        read_bytes(out.texts.numbered("module_", number), out.texts.format("Module {}:", number),
                   rest.from(0, module->identifier.size()), out);
        out.fields().back().text = label.empty() ? sizes : out.texts.format("{} ({})", label, sizes);
        rest = rest.from(module->identifier.size());
    }
    if (rest.bytes.empty()) return;
    out.flag(Problem::bad_length, "the configuration ends inside an identifier");
    read_bytes("extra_data", "Incomplete data", rest, out, Role::detail);
}

void describe_cyclic_data(Region data, bool is_output, ByteSpan configuration, const ProfibusProfile& section,
                          Description& out) {
    const std::size_t expected = total_size(configuration, is_output);
    if (configuration.empty() || expected != data.bytes.size()) {
        // A master that is clearing its outputs sends a fail-safe slave none at all.
        if (!configuration.empty() && is_output && data.bytes.empty()) return out.note("no outputs: clear");
        if (!configuration.empty())
            out.flag(Problem::bad_length, out.texts.format("{} bytes, where the configuration has {}",
                                                           data.bytes.size(), expected));
        return read_bytes(is_output ? "outputs" : "inputs", is_output ? "Outputs" : "Inputs", data, out,
                          Role::value);
    }
    std::uint32_t number = 1;
    for (ByteSpan rest = configuration; const auto module = take_module(rest); ++number) {
        const Region own = data.from(0, is_output ? module->output_size : module->input_size);
        data = data.from(own.bytes.size());
        if (own.bytes.empty()) continue;
        if (const Layout* const layout = layout_of(*module, is_output, configuration, section)) {
            read_bytes("data", "Data", read_start(*layout, own, out), out, Role::detail);
            continue;
        }
        Field& field = add_code(out, out.texts.numbered(is_output ? "output_" : "input_", number),
                                out.texts.format("{} {}:", is_output ? "Output" : "Input", number), own);
        field.role = Role::value;
        if (own.bytes.size() > 4) field.value = out.texts.hex(own.bytes);
    }
}

}  // namespace bustap::profibus
