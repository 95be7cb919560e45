#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace bustap {

/// What tells one USB adapter from another. Cheap ones have no serial number, or all the same one, so only
/// the socket is sure.
struct UsbAdapter {
    std::string label;   ///< vendor, product, serial number, and which of its ports this is
    std::string socket;  ///< the controller, and the way from it through the hubs
    std::string name;    ///< for people

    bool operator==(const UsbAdapter&) const = default;
};

/// `entry` is a port's or an interface's folder under /sys/class. Nothing if it is not on USB.
std::optional<UsbAdapter> usb_adapter_of(const std::filesystem::path& entry);

}  // namespace bustap
