#include "capture/live/serial_driver.hpp"

#include <algorithm>
#include <array>

namespace bustap {

std::uint32_t rate_by_divisor(std::uint32_t base, std::uint32_t wanted) {
    constexpr std::uint32_t largest_divisor = 0xFFFF;
    return base / std::clamp<std::uint32_t>((base + wanted / 2) / wanted, 1, largest_divisor);
}

bool marks_bad_bytes(std::string_view usb_driver) {
    constexpr std::array<std::string_view, 3> drivers{"ftdi_sio", "pl2303", "cp210x"};
    return std::ranges::count(drivers, usb_driver) > 0;
}

}  // namespace bustap
