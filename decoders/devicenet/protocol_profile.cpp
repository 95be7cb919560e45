#include "decoders/devicenet/protocol_profile.hpp"

namespace bustap::devicenet {
namespace {

/// An assembly's data can also be read and written as its attribute 3.
std::map<std::uint64_t, Layout> compile_assemblies(Compiler& compiler, const Layers& table,
                                                   Objects& attributes) {
    constexpr std::uint32_t assembly_class = 4;
    constexpr std::uint32_t data_attribute = 3;
    std::map<std::uint64_t, Layout> assemblies;
    for (const Node* const entry : table.entries()) {
        const auto instance = static_cast<std::uint32_t>(entry->key_number(0xFFFF));
        attributes[object_key({assembly_class, instance, data_attribute})] =
            std::make_shared<const Layout>(assemblies[instance] = compiler.layout(*entry));
    }
    return assemblies;
}

}  // namespace

std::unique_ptr<ProtocolProfile> compile_profile(Compiler& compiler) {
    compiler.set_default_order(WireOrder::dcba);
    const Layers& table = compiler.table({"attributes", "input_assemblies", "output_assemblies"});
    auto section = std::make_unique<DevicenetProfile>();
    section->attributes = compile_objects(compiler, table.under("attributes"), "110/1/13");
    section->input_assemblies =
        compile_assemblies(compiler, table.under("input_assemblies"), section->attributes);
    section->output_assemblies =
        compile_assemblies(compiler, table.under("output_assemblies"), section->attributes);
    section->duplicate_check = compiler.standard_layout("duplicate_check");
    section->connection_requests = compiler.standard_cases("connection_requests");
    section->connection_replies = compiler.standard_cases("connection_replies");
    section->ucmm_requests = compiler.standard_cases("ucmm_requests");
    section->ucmm_replies = compiler.standard_cases("ucmm_replies");
    section->services = compiler.standard_names("choices", "service");
    section->classes = compiler.standard_names("choices", "class");
    section->statuses = compiler.standard_names("choices", "general_status");
    return section;
}

}  // namespace bustap::devicenet
