#include "decoders/hart/hart.hpp"

#include "decoders/hart/decoder.hpp"
#include "decoders/hart/framer.hpp"
#include "decoders/hart/hart_ip.hpp"
#include "decoders/hart/protocol_profile.hpp"

namespace bustap::hart {

namespace {

TimeLimits limits(const std::optional<LineSettings>& line) {
    // The slave time-out is 28 characters at 1200 bit/s. Faster lines, such as Bürkert's, state no limits of
    // their own, so they get the same times.
    constexpr LineSettings modem{.bit_rate = 1200, .parity = Parity::odd};
    const Duration character = std::max(line.value_or(modem).character_time(), modem.character_time());
    return {.reply = 28 * character,
            .pause_in_frame = character,
            .slowest_character = line ? Duration{} : character};
}

}  // namespace

constinit const Protocol protocol{
    .name = "hart",
    .title = "HART",
    .fields =
        "preambles delimiter short_address long_address master burst_mode expansion command_number "
        "byte_count response_code device_status extended_command data extra_data checksum expected_checksum",
    .limits = limits,
    .make_framer = make_framer,
    .make_decoder = make_decoder,
    .compile = compile_profile,
    .wrap = wrap,
    .unwrap = unwrap,
    .tunnel = Tunnel{hart_ip_port, hart_ip_header_size, hart_ip_message_size, frame_in_hart_ip},
};

}  // namespace bustap::hart
