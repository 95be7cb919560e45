#include "decoders/hart/hart.hpp"

#include <array>

#include "decoders/hart/decoder.hpp"
#include "decoders/hart/framings.hpp"
#include "decoders/hart/protocol_profile.hpp"

namespace bustap::hart {

namespace {

constexpr std::array all_framings{&serial, &bare, &ip};

}  // namespace

constinit const Protocol protocol{
    .name = "hart",
    .title = "HART",
    .fields =
        "sequence_number extended_status preambles delimiter short_address long_address master burst_mode "
        "expansion command_number "
        "byte_count response_code device_status extended_command data extra_data checksum expected_checksum",
    .framings = all_framings,
    .make_decoder = make_decoder,
    .compile = compile_profile,

};

}  // namespace bustap::hart
