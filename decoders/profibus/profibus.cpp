#include "decoders/profibus/profibus.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>

#include "decoders/profibus/decoder.hpp"
#include "decoders/profibus/framer.hpp"
#include "decoders/profibus/protocol_profile.hpp"
#include "decoders/profibus/telegram.hpp"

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

/// The bytes that a telegram of this size and start would sum up; empty if it cannot be one.
ByteSpan summed_part(ByteSpan frame) {
    const std::size_t size = frame.size();
    if (size < 6) return {};
    if ((frame[0] == no_data && size == 6) || (frame[0] == eight_bytes && size == 14))
        return frame.subspan(1, size - 3);
    const bool is_counted = frame[0] == variable_data && frame[1] + 6U == size && frame[2] == frame[1] &&
                            frame[3] == variable_data;
    return is_counted ? frame.subspan(4, size - 6) : ByteSpan();
}

bool is_sound(ByteSpan frame) {
    const ByteSpan summed = summed_part(frame);
    return !summed.empty() && frame.back() == end_delimiter && checksum_of(summed) == frame[frame.size() - 2];
}

std::string_view checksum_mistake(ByteSpan frame) {
    const ByteSpan summed = summed_part(frame);
    if (summed.empty() || is_sound(frame) || frame.back() != end_delimiter) return {};
    const std::uint8_t sent = frame[frame.size() - 2];
    if (sent == checksum_of(frame.first(frame.size() - 2))) return "it takes in the start delimiter";
    return sent == std::accumulate(summed.begin(), summed.end(), 0U, std::bit_xor())
               ? "it is an XOR and not a sum"
               : "";
}

constexpr WireRules wire_rules{.is_sound = is_sound,
                               .checksum_mistake = checksum_mistake,
                               .has_weak_checksum = true,
                               .end_delimiter = end_delimiter};

/// The only one, so its decoder reads whole telegrams.
constexpr Framing serial{.name = "serial",
                         .title = "PROFIBUS",
                         .protocol = &protocol,
                         .wire_rules = &wire_rules,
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
