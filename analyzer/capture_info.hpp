#pragma once

#include <cstdint>
#include <vector>

#include "capture/source.hpp"
#include "decoders/protocol.hpp"

namespace bustap {

/// What is known about the capture as a whole. It grows while the input is read.
struct CaptureInfo : SourceInfo {
    const Protocol* protocol = nullptr;
    std::vector<Assignment> assignments;   ///< only ever added to
    std::vector<TapWarning> tap_warnings;  ///< the same
    bool seeking_line = false;             ///< `line` is only being tried
    bool parity_unknown = false;           ///< `line` was found on a port where any parity looks the same
    std::uint32_t revision = 0;            ///< goes up with every change

    bool is_timed() const { return clock != Clock::none; }

    /// Of that many bytes sent without a pause; zero if the bit rate is not known.
    Duration time_on_wire(std::size_t bytes) const {
        constexpr std::size_t can_overhead_bits = 47;  // without stuff bits
        if (can_bit_rate)
            return times(std::chrono::seconds(1), can_overhead_bits + 8 * bytes) / *can_bit_rate;
        return line ? times(line->character_time(), bytes) : Duration{};
    }

    TimeLimits limits() const {
        return protocol != nullptr && protocol->limits != nullptr ? protocol->limits(line) : TimeLimits{};
    }
};

}  // namespace bustap
