#pragma once

// What Linux's serial drivers do not say themselves. The facts are from their source.

#include <cstdint>
#include <string_view>

namespace bustap {

/// The rate at which a UART of the 8250 family runs when it is asked for `wanted`. Its driver reports the
/// rate that was asked for, though it can only divide `base` by a whole number.
std::uint32_t rate_by_divisor(std::uint32_t base, std::uint32_t wanted);

/// Whether that USB driver marks the bytes that have a parity or framing error. ch341 never does, and cdc_acm
/// only counts them.
bool marks_bad_bytes(std::string_view usb_driver);

}  // namespace bustap
