#pragma once

// What the text formats for CAN share.

#include <span>
#include <string_view>

#include "capture/traces/trace.hpp"

namespace bustap {

using Words = std::span<const std::string_view>;

/// Adds a frame whose data is the first `header.length` words, unless it is a remote frame. Throws Failure.
void add_can_frame(Trace& trace, CanHeader header, Words data, int radix, Timestamp time);

/// Adds an error frame that says no more than that there was an error on the bus.
void add_can_error(Trace& trace, Timestamp time);

enum class ControllerState : std::uint8_t { warning, passive, off };

/// As the error frame with which SocketCAN tells of it.
void add_can_state(Trace& trace, ControllerState state, Timestamp time);

/// Marks the trace as one of CAN frames, timed by the adapter or the kernel.
void set_up_for_can(Trace& trace, Clock clock);

}  // namespace bustap
