#include "capture/live/port_holders.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <ctime>

#include "base/folder.hpp"
#include "base/text.hpp"
#include "capture/live/port_access.hpp"

namespace bustap {
namespace {

namespace fs = std::filesystem;

std::string describe_process(const fs::path& process) {
    return fmt::format("{} (process {})", first_line(process / "comm"), process.filename().string());
}

std::optional<std::string> owner_of_lock_file(const std::string& path) {
    std::error_code ignored;
    const std::string name = resolved(path).filename();
    const std::string owner(trim(first_line("/run/lock/LCK.." + name)));
    const fs::path process = fs::path("/proc") / owner;
    if (!parse_number<int>(owner) || !fs::exists(process, ignored)) return std::nullopt;
    return describe_process(process);
}

/// The character devices that a process has open.
std::vector<struct stat> devices_open_in(const fs::path& process) {
    std::vector<struct stat> devices;
    for (const fs::path& descriptor : entries_of(process / "fd")) {
        std::error_code ignored;
        struct stat status {};
        // Asking about any other file could hang on a network share that is gone.
        if (fs::read_symlink(descriptor, ignored).string().starts_with("/dev/") &&
            ::stat(descriptor.c_str(), &status) == 0 && S_ISCHR(status.st_mode))
            devices.push_back(status);
    }
    return devices;
}

/// Compares device numbers, since a container has its own names for the ports.
bool holds(const fs::path& process, const struct stat& port, bool is_pty) {
    const std::vector<struct stat> devices = devices_open_in(process);
    const auto is_port = [&](const struct stat& device) {
        return device.st_rdev == port.st_rdev && (!is_pty || device.st_dev == port.st_dev);
    };
    // The maker of a pseudo-terminal, such as socat, keeps this end open without reading it.
    const auto is_pty_master = [](const struct stat& device) { return device.st_rdev == makedev(5, 2); };
    return std::ranges::any_of(devices, is_port) && !(is_pty && std::ranges::any_of(devices, is_pty_master));
}

}  // namespace

PortHolders find_holders(const std::string& path) {
    PortHolders holders{owner_of_lock_file(path)};
    struct stat port {};
    if (holders.seen || ::stat(path.c_str(), &port) != 0) return holders;
    const bool is_pty = is_pseudo_terminal(path);

    // Where /proc hides other users' processes altogether, it hides the first one too.
    holders.some_are_hidden = ::access("/proc/1/fd", R_OK) != 0;
    for (const fs::path& process : entries_of("/proc")) {
        if (parse_number<pid_t>(process.filename().string()).value_or(::getpid()) == ::getpid()) continue;
        if (!holds(process, port, is_pty)) continue;
        holders.seen = describe_process(process);
        break;
    }
    return holders;
}

bool was_just_written_to(const std::string& path) {
    // The kernel moves a terminal's time of writing in steps of 8 s. Plugging in sets its time of change too.
    constexpr std::time_t lately = 12;
    struct stat port {};
    return ::stat(path.c_str(), &port) == 0 && port.st_mtime > port.st_ctime &&
           std::time(nullptr) - port.st_mtime <= lately;
}

}  // namespace bustap
