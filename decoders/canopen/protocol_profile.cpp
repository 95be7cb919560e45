#include "decoders/canopen/protocol_profile.hpp"

#include "decoders/profile/command.hpp"

namespace bustap::canopen {
namespace {

std::map<std::uint64_t, Layout> compile_pdos(Compiler& compiler, const Layers& table) {
    std::map<std::uint64_t, Layout> pdos;
    for (const Node* const entry : table.entries()) {
        if (entry->key_number(512) == 0) throw entry->mistake("expected a PDO's number, from 1 up.");
        const Layout& layout = pdos[entry->key_number(512)] = compiler.layout(*entry);
        if (fixed_size(layout) > 8)
            throw entry->mistake("expected at most 8 bytes in a PDO, but this takes {}.", fixed_size(layout));
    }
    return pdos;
}

}  // namespace

std::unique_ptr<ProtocolProfile> compile_profile(Compiler& compiler) {
    compiler.set_default_order(WireOrder::dcba);
    const Layers& table = compiler.table({"objects", "transmit_pdos", "receive_pdos", "emergencies"});
    auto section = std::make_unique<CanopenProfile>();
    section->objects = compile_objects(compiler, table.under("objects"), "0x3000/13");
    section->transmit_pdos = compile_pdos(compiler, table.under("transmit_pdos"));
    section->receive_pdos = compile_pdos(compiler, table.under("receive_pdos"));
    section->emergencies = compile_codes(table.under("emergencies"));
    section->nmt = compiler.standard_layout("nmt");
    section->sync = compiler.standard_layout("sync");
    section->time = compiler.standard_layout("time");
    section->node_state = compiler.standard_layout("node_state");
    section->emergency_details = compiler.standard_layout("emergency_details");
    section->lss = compiler.standard_layout("lss");
    section->abort_codes = compiler.standard_names("choices", "abort_code");
    return section;
}

}  // namespace bustap::canopen
