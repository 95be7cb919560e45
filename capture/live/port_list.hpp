#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/time.hpp"
#include "capture/live/link.hpp"
#include "capture/live/usb_adapter.hpp"

namespace bustap {

struct PortEntry {
    std::string path;
    std::string stable_path;  ///< a name that survives replugging, where the system gives one
    std::string description;
};

/// The serial ports of the system under `root`, USB adapters first. None of them is opened.
std::vector<PortEntry> list_ports(const std::string& root = "/");

/// The same, and then the CAN interfaces with their bit rate and mode.
std::vector<PortEntry> list_ports_and_interfaces();

/// Finds a port again after its adapter was unplugged. It may then have another number, and its old names may
/// lead to another adapter.
class PortLocator {
public:
    PortLocator(const std::string& path, Reconnect reconnect, std::string root = "/");

    /// The path to open now. Throws Absent, or Failure if only another adapter is there.
    std::string path() const;

private:
    std::string root_;
    std::string path_;
    std::optional<UsbAdapter> adapter_;
};

/// Whether the port is the computer's own, and not one behind USB or a pseudo-terminal.
bool is_uart(const std::string& path, const std::string& root = "/");

/// Whether the port's driver marks the bytes that have a parity error. Without that, 8E1 looks like 8N1.
bool reports_parity(const std::string& path, const std::string& root = "/");

/// How long the port's driver may hold a byte.
Duration driver_latency(const std::string& path, const std::string& root = "/");

}  // namespace bustap
