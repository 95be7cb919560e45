#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "analyzer/segment.hpp"
#include "capture/source.hpp"
#include "decoders/protocol.hpp"

namespace bustap {

/// What is known about one bus. It grows while the input is read.
struct Channel : ChannelTraits {
    std::string name;  ///< may be empty if it is the only one
    const Protocol* protocol = nullptr;
    const Framing* framing = nullptr;      ///< null on CAN, and until it is found
    std::vector<Assignment> assignments;   ///< only ever added to
    std::vector<TapWarning> tap_warnings;  ///< the same
    bool seeking_line = false;             ///< `line` is only being tried
    bool parity_unknown = false;           ///< `line` was found on a port where any parity looks the same
    std::uint32_t revision = 0;            ///< goes up with every change

    bool is_timed() const { return clock != Clock::none; }

    /// Whether its frames can be decoded.
    bool is_identified() const {
        return protocol != nullptr && (framing != nullptr || protocol->framings.empty());
    }

    /// "Modbus RTU"; empty while the protocol is not known.
    std::string_view protocol_title() const {
        if (framing != nullptr) return framing->title;
        return protocol != nullptr ? protocol->title : "";
    }

    /// Of that many bytes sent without a pause; zero if the bit rate is not known.
    Duration time_on_wire(std::size_t bytes) const {
        constexpr std::size_t can_overhead_bits = 47;  // without stuff bits
        if (can_bit_rate)
            return times(std::chrono::seconds(1), can_overhead_bits + 8 * bytes) / *can_bit_rate;
        return line ? times(line->character_time(), bytes) : Duration{};
    }

    TimeLimits limits() const {
        return framing != nullptr && framing->limits != nullptr ? framing->limits(line) : TimeLimits{};
    }
};

/// What is known about the input as a whole.
struct Capture {
    static constexpr std::size_t most_channels = 1024;

    explicit Capture(SourceInfo info = {}) : source(std::move(info)), channels{Channel{source}} {}

    void note_change(Channel& channel) {
        ++channel.revision;
        ++revision;
    }

    /// The channel's name where there are several; otherwise empty.
    std::string_view shown_name(ChannelIndex index) const {
        return has_several_channels ? std::string_view(channels[index].name) : "";
    }

    bool is_timed() const { return channels.front().is_timed(); }

    SourceInfo source;
    std::deque<Channel> channels;  ///< never empty, and only ever added to
    bool has_several_channels = false;
    std::uint32_t revision = 0;  ///< goes up with every change
};

}  // namespace bustap
