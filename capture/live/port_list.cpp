#include "capture/live/port_list.hpp"

#include <fmt/format.h>

#include "base/failure.hpp"
#include "base/folder.hpp"
#include "base/text.hpp"
#include "capture/live/can_interfaces.hpp"
#include "capture/live/serial_driver.hpp"

namespace bustap {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

fs::path sys_entry_of(const std::string& path, const std::string& root) {
    return fs::path(root) / "sys/class/tty" / resolved(path).filename();
}

std::string describe(const fs::path& sys_entry) {
    std::string driver = resolved(sys_entry / "device/driver").filename();
    const auto adapter = usb_adapter_of(sys_entry);
    return adapter && !adapter->name.empty() ? fmt::format("{} ({})", adapter->name, driver) : driver;
}

/// The port's name under /dev/serial, or `path` itself.
std::string stable_path(const std::string& path, const std::string& root) {
    const fs::path device = resolved(path);
    if (device.empty() || contains(path, "/serial/by-")) return path;
    for (const char* const folder : {"dev/serial/by-id", "dev/serial/by-path"}) {
        for (const fs::path& link : entries_of(fs::path(root) / folder)) {
            if (resolved(link) == device) return link;
        }
    }
    return path;
}

}  // namespace

std::vector<PortEntry> list_ports(const std::string& root) {
    std::vector<PortEntry> ports;
    for (const fs::path& tty : entries_of(fs::path(root) / "sys/class/tty")) {
        const fs::path device = resolved(tty / "device");
        // Consoles have no device, and type 0 is a place that the kernel keeps for a UART that is not there.
        if (device.empty() || first_line(tty / "type") == "0") continue;
        const std::string path = fs::path(root) / "dev" / tty.filename();
        const std::string stable = stable_path(path, root);
        ports.push_back({path, stable == path ? "" : stable, describe(tty)});
    }
    std::stable_partition(ports.begin(), ports.end(), [](const PortEntry& port) {
        return contains(port.path, "ttyUSB") || contains(port.path, "ttyACM");
    });
    return ports;
}

std::vector<PortEntry> list_ports_and_interfaces() {
    std::vector<PortEntry> ports = list_ports();
    for (const CanInterface& interface : can_interfaces()) {
        const std::string adapter = describe(fs::path("/sys/class/net") / interface.name);
        ports.push_back({interface.name, "",
                         "CAN, " + settings_text(interface) + (adapter.empty() ? "" : ": " + adapter)});
    }
    return ports;
}

PortLocator::PortLocator(const std::string& path, Reconnect reconnect, std::string root)
    : root_(std::move(root)), path_(reconnect == Reconnect::by_name ? stable_path(path, root_) : path) {
    if (reconnect != Reconnect::by_name && !resolved(path).empty())
        adapter_ = usb_adapter_of(sys_entry_of(path, root_));
}

std::string PortLocator::path() const {
    if (!adapter_) return path_;
    if (!resolved(path_).empty() && usb_adapter_of(sys_entry_of(path_, root_)) == adapter_) return path_;
    std::string stranger;
    for (const PortEntry& port : list_ports(root_)) {
        const auto adapter = usb_adapter_of(sys_entry_of(port.path, root_));
        if (adapter == adapter_) return port.path;
        if (!adapter || (adapter->label == adapter_->label) == (adapter->socket == adapter_->socket))
            continue;
        stranger =
            port.path + (adapter->label == adapter_->label ? " looks the same, but is in another USB socket"
                                                           : " is in its USB socket, but is another adapter");
    }
    if (stranger.empty()) throw Absent("the adapter of {} is not plugged in.", path_);
    throw Failure(
        "{}, so it is left alone. Plug the same adapter into the same socket, or start bustap again.",
        stranger);
}

bool is_uart(const std::string& path, const std::string& root) {
    return !resolved(sys_entry_of(path, root) / "uartclk").empty();
}

bool reports_parity(const std::string& path, const std::string& root) {
    return is_uart(path, root) ||
           marks_bad_bytes(resolved(sys_entry_of(path, root) / "device/driver").filename().string());
}

Duration driver_latency(const std::string& path, const std::string& root) {
    const fs::path timer = sys_entry_of(path, root) / "device/latency_timer";
    // Only FTDI's driver tells. For the others, its default is a cautious stand-in.
    const auto milliseconds = parse_number<std::uint8_t>(first_line(timer));
    return milliseconds ? std::max(1ms, std::chrono::milliseconds(*milliseconds)) : 16ms;
}

}  // namespace bustap
