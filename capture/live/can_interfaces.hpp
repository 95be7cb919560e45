#pragma once

// The SocketCAN interfaces and their settings, which any user may read through netlink.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace bustap {

struct CanInterface {
    enum class Mode : std::uint8_t {
        unknown,
        listen_only,
        told_to_listen,  ///< by slcand, which does not check that the adapter agreed
        acknowledges,
        is_virtual,  ///< there is no bus to disturb
    };

    std::string name;
    unsigned index = 0;
    bool is_up = false;
    std::optional<std::uint32_t> bit_rate;
    Mode mode = Mode::unknown;
    bool is_set_up_by_slcand = false;  ///< so "ip link" cannot change its rate and mode
};

std::vector<CanInterface> can_interfaces();

/// "125000 bit/s, listen-only"
std::string settings_text(const CanInterface& interface);

}  // namespace bustap
