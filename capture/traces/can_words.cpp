#include "capture/traces/can_words.hpp"

#include <array>

#include "base/text.hpp"

namespace bustap {

void add_can_frame(Trace& trace, CanHeader header, Words data, int radix, Timestamp time) {
    Bytes bytes;
    for (const std::string_view word : data) {
        const auto byte =
            radix != 16 || word.size() == 2 ? parse_number<std::uint8_t>(word, radix) : std::nullopt;
        if (!byte || bytes.size() == header.length || header.is_remote()) break;
        bytes.push_back(*byte);
    }
    if (header.length > (header.fd_flags != 0 ? 64 : 8) ||
        (!header.is_remote() && bytes.size() != header.length)) {
        throw trace.mistake("this frame should have {} bytes, and has {}. Correct the line, or remove it.",
                            header.length, bytes.size());
    }
    trace.add_frame({header, bytes}, time);
}

void add_can_error(Trace& trace, Timestamp time) {
    constexpr std::uint32_t bus_error = 0x80;
    constexpr std::array<std::uint8_t, 8> no_details{};
    trace.add_frame({{CanHeader::error_flag | bus_error, no_details.size()}, no_details}, time);
}

void add_can_state(Trace& trace, ControllerState state, Timestamp time) {
    constexpr std::uint32_t controller_problem = 0x04;
    constexpr std::uint32_t bus_off = 0x40;
    std::array<std::uint8_t, 8> details{};
    // A log does not say which of the two counters it was, so both are named.
    if (state != ControllerState::off) details[1] = state == ControllerState::warning ? 0x0C : 0x30;
    trace.add_frame({{CanHeader::error_flag | (state == ControllerState::off ? bus_off : controller_problem),
                      details.size()},
                     details},
                    time);
}

void set_up_for_can(Trace& trace, Clock clock) {
    trace.info.clock = clock;
    static_cast<ChannelTraits&>(trace.info) = trace.info.for_can();
}

}  // namespace bustap
