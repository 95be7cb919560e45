#include "capture/live/can_interfaces.hpp"

#include <fmt/core.h>
#include <libmnl/libmnl.h>
#include <linux/can/netlink.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <net/if_arp.h>

#include <array>
#include <cstring>
#include <memory>

#include "capture/live/slcand.hpp"

namespace bustap {
namespace {

using CanMode = CanInterface::Mode;

/// Null if there is no such attribute among those from `first` up to `end`.
const nlattr* find_attribute(const void* first, const void* end, unsigned type) {
    const auto* attribute = static_cast<const nlattr*>(first);
    const auto left = [&] {
        return static_cast<int>(static_cast<const char*>(end) - reinterpret_cast<const char*>(attribute));
    };
    for (; mnl_attr_ok(attribute, left()); attribute = mnl_attr_next(attribute)) {
        if (mnl_attr_get_type(attribute) == type) return attribute;
    }
    return nullptr;
}

const nlattr* find_nested(const nlattr* nest, unsigned type) {
    if (nest == nullptr) return nullptr;
    const auto* const first = static_cast<const char*>(mnl_attr_get_payload(nest));
    return find_attribute(first, first + mnl_attr_get_payload_len(nest), type);
}

template <typename Plain>
std::optional<Plain> value_of(const nlattr* attribute) {
    if (attribute == nullptr || mnl_attr_get_payload_len(attribute) < sizeof(Plain)) return std::nullopt;
    Plain value{};
    std::memcpy(&value, mnl_attr_get_payload(attribute), sizeof value);
    return value;
}

std::string text_of(const nlattr* attribute) {
    return attribute != nullptr ? mnl_attr_get_str(attribute) : "";
}

void read_settings(const nlattr* link_info, CanInterface& interface) {
    const std::string kind = text_of(find_nested(link_info, IFLA_INFO_KIND));
    const nlattr* const data = find_nested(link_info, IFLA_INFO_DATA);
    const auto timing = value_of<can_bittiming>(find_nested(data, IFLA_CAN_BITTIMING));
    const auto mode = value_of<can_ctrlmode>(find_nested(data, IFLA_CAN_CTRLMODE));
    if (kind == "vcan" || kind == "vxcan") {
        interface.mode = CanMode::is_virtual;
    } else if (timing && timing->bitrate != 0 && timing->bitrate != UINT32_MAX && mode) {
        interface.bit_rate = timing->bitrate;
        interface.mode =
            (mode->flags & CAN_CTRLMODE_LISTENONLY) != 0 ? CanMode::listen_only : CanMode::acknowledges;
    }
}

int add_if_can(const nlmsghdr* message, void* list) {
    const auto* const link = static_cast<const ifinfomsg*>(mnl_nlmsg_get_payload(message));
    if (link->ifi_type != ARPHRD_CAN) return MNL_CB_OK;
    const auto attribute = [&](unsigned type) {
        return find_attribute(mnl_nlmsg_get_payload_offset(message, sizeof *link),
                              mnl_nlmsg_get_payload_tail(message), type);
    };
    CanInterface interface {
        .name = text_of(attribute(IFLA_IFNAME)), .index = static_cast<unsigned>(link->ifi_index),
        .is_up = (link->ifi_flags & IFF_UP) != 0
    };
    read_settings(attribute(IFLA_LINKINFO), interface);
    static_cast<std::vector<CanInterface>*>(list)->push_back(interface);
    return MNL_CB_OK;
}

std::vector<CanInterface> ask_kernel() {
    std::vector<CanInterface> interfaces;
    const std::unique_ptr<mnl_socket, decltype(&mnl_socket_close)> socket(
        mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC), mnl_socket_close);
    if (!socket || mnl_socket_bind(socket.get(), 0, MNL_SOCKET_AUTOPID) != 0) return interfaces;
    alignas(nlmsghdr) std::array<char, 32768> buffer{};
    nlmsghdr* const request = mnl_nlmsg_put_header(buffer.data());
    request->nlmsg_type = RTM_GETLINK;
    request->nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP;
    mnl_nlmsg_put_extra_header(request, sizeof(ifinfomsg));
    ssize_t size = mnl_socket_sendto(socket.get(), request, request->nlmsg_len);
    while (size > 0 && (size = mnl_socket_recvfrom(socket.get(), buffer.data(), buffer.size())) > 0)
        size = mnl_cb_run(buffer.data(), static_cast<std::size_t>(size), 0, 0, add_if_can, &interfaces);
    return interfaces;
}

}  // namespace

std::vector<CanInterface> can_interfaces() {
    std::vector<CanInterface> interfaces = ask_kernel();
    add_what_slcand_has_set(interfaces);
    return interfaces;
}

std::string settings_text(const CanInterface& interface) {
    constexpr std::array<std::string_view, 5> modes{"mode unknown", "listen-only", "listen-only by slcand -l",
                                                    "acknowledges frames", "virtual"};
    const std::string_view mode = modes.at(static_cast<std::size_t>(interface.mode));
    const std::string_view state = interface.is_up ? "" : "down, ";
    if (interface.mode == CanMode::is_virtual) return fmt::format("{}{}", state, mode);
    return fmt::format("{}{}, {}", state,
                       interface.bit_rate ? fmt::format("{} bit/s", *interface.bit_rate) : "bit rate unknown",
                       mode);
}

}  // namespace bustap
