#include "decoders/profibus/profibus.hpp"

#include <algorithm>
#include <array>

#include "decoders/profibus/decoder.hpp"
#include "decoders/profibus/framer.hpp"
#include "decoders/profibus/protocol_profile.hpp"

namespace bustap::profibus {
namespace {

TimeLimits limits(const std::optional<LineSettings>& line) {
    if (!line) return {};
    // The default slot times in bits, up to each bit rate. A master waits no longer for a reply.
    constexpr std::array<std::pair<std::uint32_t, int>, 6> slot_times{{{187'500, 100},
                                                                       {500'000, 200},
                                                                       {1'500'000, 300},
                                                                       {3'000'000, 400},
                                                                       {6'000'000, 600},
                                                                       {UINT32_MAX, 1000}}};
    const auto bits = [&](int count) { return Duration(std::chrono::seconds(count)) / line->bit_rate; };
    const int slot_time = std::ranges::find_if(slot_times, [&](const auto& entry) {
                              return line->bit_rate <= entry.first;
                          })->second;
    return {.reply = bits(slot_time),
            .pause_in_frame = bits(1),
            .before_request = bits(33),
            .before_reply = bits(11)};
}

/// The only one, so its decoder reads whole telegrams.
constexpr Framing serial{.name = "serial",
                         .title = "PROFIBUS",
                         .protocol = &protocol,
                         .limits = limits,
                         .make_framer = make_framer};
constexpr std::array all_framings{&serial};

}  // namespace

constinit const Protocol protocol{
    .name = "profibus",
    .title = "PROFIBUS",
    .masters_take_turns = true,
    .fields =
        "delimiter length_byte destination source control function frame_count_bit frame_count_valid "
        "station_type dsap ssap data extra_data checksum expected_checksum module_N inputs outputs input_N "
        "output_N watchdog device_diagnosis diagnosis_type diagnosis_slot diagnosis_specifier faulty_modules "
        "channel_fault service slot index data_length record_N_N error_decode error_code error_detail",
    .start_up_advice =
        "Compare the master's project with the device: its type (ident number), its parameters, and its "
        "modules in their order.",
    .framings = all_framings,
    .make_decoder = make_decoder,
    .compile = compile_profile,
};

}  // namespace bustap::profibus
