#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/time.hpp"
#include "capture/line_settings.hpp"

namespace bustap {

enum class Medium : std::uint8_t { serial, can };

/// What a source knows about one bus: a port or a pair of them, a CAN interface, a server or a USB adapter.
struct ChannelTraits {
    bool live = false;
    Medium medium = Medium::serial;
    Clock clock = Clock::none;
    Duration resolution{};       ///< shorter times than this cannot be trusted
    bool wire_timing = false;    ///< each byte was timed on the wire, not when a driver passed it on
    bool relayed = false;        ///< the frames came over a network, so their times are not the bus's
    bool is_logged = false;      ///< a program has written the bytes down, and may have left some out
    bool reports_parity = true;  ///< a byte with the wrong parity comes marked
    std::optional<LineSettings> line;
    std::optional<std::uint32_t> can_bit_rate;

    /// The same for a CAN bus, on which the user's line settings can only mean its bit rate.
    ChannelTraits for_can() const;
};

/// Whether the user means this channel by that word: its name in any letter case, or a server's host alone.
bool names_channel(std::string_view word, std::string_view channel);

/// With no word, every channel is chosen.
bool is_chosen(std::span<const std::string> words, std::string_view channel);

}  // namespace bustap
