#include "decoders/hart/hart.hpp"

#include <array>

#include "decoders/hart/decoder.hpp"
#include "decoders/hart/framings.hpp"
#include "decoders/hart/hart_ip.hpp"
#include "decoders/hart/protocol_profile.hpp"

namespace bustap::hart {

namespace {

constexpr std::array all_framings{&serial};

}  // namespace

constinit const Protocol protocol{
    .name = "hart",
    .title = "HART",
    .fields =
        "preambles delimiter short_address long_address master burst_mode expansion command_number "
        "byte_count response_code device_status extended_command data extra_data checksum expected_checksum",
    .framings = all_framings,
    .make_decoder = make_decoder,
    .compile = compile_profile,

    .tunnel = Tunnel{hart_ip_port, hart_ip_header_size, hart_ip_message_size, frame_in_hart_ip},
};

}  // namespace bustap::hart
