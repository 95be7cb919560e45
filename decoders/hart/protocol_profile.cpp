#include "decoders/hart/protocol_profile.hpp"

namespace bustap::hart {

std::unique_ptr<ProtocolProfile> compile_profile(Compiler& compiler) {
    const Layers& table = compiler.table({"commands", "codes"});
    auto section = std::make_unique<HartProfile>();
    section->commands = compile_commands(compiler, table.under("commands"), 0xFFFF);
    section->codes = compile_codes(table.under("codes"));
    section->comm_errors = compiler.standard_names("bits", "comm_error");
    section->status_bits = compiler.standard_names("bits", "device_status");
    return section;
}

}  // namespace bustap::hart
