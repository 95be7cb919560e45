#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "decoders/modbus/shapes.hpp"

namespace bustap::modbus {

/// What the frames so far let a framer expect of the next.
struct Expectation {
    /// Whether a frame with this header may be the reply to the open request.
    bool awaits(const Header& header, const Window& window) const {
        return is_open && may_answer(header.unit, unit) && header.plain_function() == function &&
               !is_from_asking_side(window);
    }

    bool is_from_asking_side(const Window& window) const {
        return trusts_sides && side != Side::unknown && window.side == side;
    }
    bool is_from_other_side(const Window& window) const {
        return trusts_sides && side != Side::unknown && window.side == opposite(side);
    }

    bool is_familiar(const Header& header) const {
        return units[header.unit] && functions[header.plain_function()];
    }

    // The request that is open:
    bool is_open = false;
    std::uint8_t unit = 0;
    std::uint8_t function = 0;
    Side side = Side::unknown;
    Bytes request;                 ///< empty if it was damaged
    std::size_t reply_length = 0;  ///< 0 if it is not known

    // Of all intact frames:
    std::bitset<256> units;
    std::bitset<128> functions;

    std::size_t noise = 0;  ///< bytes since the last frame or silence
    bool has_turnaround_noise = false;
    bool trusts_sides = true;  ///< until one side both asks and answers, as a sniffer's or an echo's does
};

/// A frame that follows no rule but the CRC: a vendor's function, or a layout of the device's own.
std::optional<FrameMatch> find_irregular_frame(Window& window, const Expectation& expectation);

std::optional<FrameMatch> find_damaged_frame(Window& window, const Expectation& expectation);

}  // namespace bustap::modbus
