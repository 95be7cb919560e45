#include "decoders/profibus/protocol_profile.hpp"

#include "decoders/profibus/modules.hpp"

namespace bustap::profibus {
namespace {

constexpr std::string_view again = " again";

void add_module(Compiler& compiler, const Node& entry, ProfibusProfile& section) {
    const bool is_again = entry.key().ends_with(again);
    const Bytes identifier =
        parse_hex(std::string_view(entry.key()).substr(0, entry.key().size() - (is_again ? again.size() : 0)))
            .value_or(Bytes());
    ByteSpan rest = identifier;
    const auto module = take_module(rest);
    if (!module || !rest.empty())
        throw entry.mistake("expected one module's identifier in hex, such as \"41 40 00\", not \"{}\".",
                            entry.key());

    const bool has_directions =
        entry.is<Node::Table>() && (entry.find("input") != nullptr || entry.find("output") != nullptr);
    if (has_directions) entry.allow_keys({"input", "output"});
    const auto compile = [&](std::string_view direction, std::size_t size) -> std::optional<Layout> {
        const Node* const node = has_directions ? entry.find(direction) : &entry;
        if (node == nullptr || (size == 0 && !has_directions)) return std::nullopt;
        Layout layout = compiler.layout(*node);
        if (fixed_size(layout) > size)
            throw node->mistake("expected at most the module's {} {} bytes, but this takes {}.", size,
                                direction, fixed_size(layout));
        return layout;
    };
    std::vector<ModuleLayout>& layouts = section.modules[std::string(as_text(identifier))];
    layouts.resize(std::max<std::size_t>(layouts.size(), is_again ? 2 : 1));
    layouts[is_again ? 1 : 0] = {compile("input", module->input_size),
                                 compile("output", module->output_size)};
}

}  // namespace

std::unique_ptr<ProtocolProfile> compile_profile(Compiler& compiler) {
    const Layers& table = compiler.table({"modules", "records"});
    auto section = std::make_unique<ProfibusProfile>();
    for (const Node* const entry : table.under("modules").entries()) add_module(compiler, *entry, *section);
    section->records = compile_objects(compiler, table.under("records"), "1/163");
    section->diagnosis = compiler.standard_layout("diagnosis");
    section->parameters = compiler.standard_layout("parameters");
    section->dpv1_parameters = compiler.standard_layout("dpv1_parameters");
    section->global_control = compiler.standard_layout("global_control");
    section->new_address = compiler.standard_layout("new_address");
    section->connection_requests = compiler.standard_cases("connection_requests");
    section->connection_replies = compiler.standard_cases("connection_replies");
    section->request_functions = compiler.standard_names("choices", "request_function");
    section->response_functions = compiler.standard_names("choices", "response_function");
    section->acyclic_services = compiler.standard_names("choices", "acyclic_service");
    section->acyclic_errors = compiler.standard_names("choices", "acyclic_error");
    section->diagnosis_types = compiler.standard_names("choices", "diagnosis_type");
    section->channel_errors = compiler.standard_names("choices", "channel_error");
    return section;
}

}  // namespace bustap::profibus
