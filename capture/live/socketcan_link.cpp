// https://docs.kernel.org/networking/can.html

#include "capture/live/socketcan_link.hpp"

#include <linux/can.h>
#include <linux/can/raw.h>
#include <linux/sock_diag.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

#include "base/failure.hpp"
#include "base/file_descriptor.hpp"
#include "base/folder.hpp"
#include "base/text.hpp"
#include "capture/live/can_interfaces.hpp"
#include "capture/live/usb_adapter.hpp"

namespace bustap {
namespace {

constexpr int most_frames_per_read = 64;
constexpr int wanted_buffer_size = 4 << 20;  // the kernel grants as much of it as net.core.rmem_max allows

std::filesystem::path folder_of(const std::string& name) {
    return std::filesystem::path("/sys/class/net") / name;
}

/// The next step that makes the interface listen at that rate.
std::string how_to_listen(const CanInterface& interface, std::optional<std::uint32_t> bit_rate) {
    if (interface.is_set_up_by_slcand)
        return "End slcand, and give the adapter to bustap as -i slcan:PORT; or start slcand with -l in "
               "place of -o.";
    return fmt::format("Run: {}sudo ip link set {} up type can bitrate {} listen-only on",
                       interface.is_up ? fmt::format("sudo ip link set {} down; ", interface.name) : "",
                       interface.name, bit_rate ? std::to_string(*bit_rate) : "RATE");
}

CanInterface find_usable(const std::string& name, std::optional<std::uint32_t> bit_rate) {
    const std::vector<CanInterface> all = can_interfaces();
    const auto found = std::ranges::find(all, name, &CanInterface::name);
    if (found == all.end() && first_line(folder_of(name) / "type").empty())
        throw Absent("there is no CAN interface {}. bustap -D lists them.", name);
    if (found == all.end())
        throw Failure("{} is not a CAN interface. Capture it with tcpdump, and open the file.", name);
    if (!found->is_up && (found->is_set_up_by_slcand || found->mode == CanInterface::Mode::is_virtual))
        throw Absent("{} is down. Run: sudo ip link set {} up", name, name);
    if (!found->is_up)
        throw Absent("{} is down. {}", name, how_to_listen(*found, bit_rate ? bit_rate : found->bit_rate));
    if (bit_rate && found->bit_rate && bit_rate != found->bit_rate) {
        throw Failure(
            "{} runs at {} bit/s and not at {}, and bustap does not change an interface. Leave out -b, or "
            "change the rate. {}",
            name, *found->bit_rate, *bit_rate,
            found->is_set_up_by_slcand ? "slcand sets it with -s." : how_to_listen(*found, bit_rate));
    }
    CanInterface interface = *found;
    if (!interface.bit_rate) interface.bit_rate = bit_rate;
    return interface;
}

FileDescriptor listen_to(const CanInterface& interface) {
    FileDescriptor socket(::socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW));
    if (!socket) throw Failure("cannot open a CAN socket: {}. Run: sudo modprobe can-raw", error_text(errno));
    socket.set_option(SOL_CAN_RAW, CAN_RAW_ERR_FILTER, CAN_ERR_MASK);
    socket.set_option(SOL_CAN_RAW, CAN_RAW_FD_FRAMES, 1);
    socket.set_option(SOL_SOCKET, SO_TIMESTAMPNS, 1);
    socket.set_option(SOL_SOCKET, SO_RXQ_OVFL, 1);
    socket.set_option(SOL_SOCKET, SO_RCVBUF, wanted_buffer_size);
    sockaddr_can address{};
    address.can_family = AF_CAN;
    address.can_ifindex = static_cast<int>(interface.index);
    if (::bind(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0)
        throw Failure("cannot listen on {}: {}. bustap -D lists the interfaces.", interface.name,
                      error_text(errno));
    return socket;
}

template <typename Plain>
std::optional<Plain> control_value(msghdr& message, int type) {
    for (cmsghdr* control = CMSG_FIRSTHDR(&message); control != nullptr;
         control = CMSG_NXTHDR(&message, control)) {
        if (control->cmsg_level != SOL_SOCKET || control->cmsg_type != type) continue;
        Plain value{};
        std::memcpy(&value, CMSG_DATA(control), sizeof value);
        return value;
    }
    return std::nullopt;
}

class SocketCanLink final : public Link {
public:
    explicit SocketCanLink(CanInterface interface)
        : interface_(std::move(interface)), socket_(listen_to(interface_)) {}

    int descriptor() const override { return socket_.get(); }

    Result read(ArrivalQueue& queue, const LiveClock& clock) override {
        for (int frames = 0; frames < most_frames_per_read; ++frames) {
            const ssize_t size = read_frame(queue, clock);
            if (size > 0) continue;
            if (result_of_empty_read(size) == Result::lost) return Result::lost;
            // A frame brings the count of those dropped before it, but none may follow the last drop.
            std::array<std::uint32_t, SK_MEMINFO_VARS> counts{};
            socklen_t length = sizeof counts;
            if (::getsockopt(socket_.get(), SOL_SOCKET, SO_MEMINFO, counts.data(), &length) == 0)
                report_drops(counts[SK_MEMINFO_DROPS], queue);
            return frames > 0 ? Result::data : Result::nothing;
        }
        return Result::data;
    }

    void introduce(ChannelTraits& info, ArrivalQueue& queue) const override {
        using Mode = CanInterface::Mode;
        info.medium = Medium::can;
        info.resolution = std::chrono::milliseconds(1);
        info.can_bit_rate = interface_.bit_rate;
        const std::string& name = interface_.name;
        const std::string advice = how_to_listen(interface_, interface_.bit_rate);
        if (interface_.mode == Mode::acknowledges) {
            queue.push(TapWarning{name + " is not in listen-only mode. It acknowledges frames, and at a "
                                         "wrong bit rate it destroys them.",
                                  advice});
        } else if (interface_.mode == Mode::unknown) {
            queue.push(TapWarning{
                name + " does not say whether it is in listen-only mode, so it may acknowledge frames.",
                "Check how it was set up. slcand needs -l in place of -o.", false});
        } else if (interface_.mode == Mode::told_to_listen) {
            queue.push(Notice{
                fmt::format("slcand -l has told the adapter of {} to listen only. Firmware that cannot do "
                            "that, such as a stock CANable's, stays closed and hears nothing.",
                            name)});
        }
    }

private:
    /// As recvmsg(2).
    ssize_t read_frame(ArrivalQueue& queue, const LiveClock& clock) {
        canfd_frame frame{};
        iovec place{&frame, sizeof frame};
        alignas(cmsghdr) std::array<char, 128> control{};
        msghdr message{.msg_iov = &place,
                       .msg_iovlen = 1,
                       .msg_control = control.data(),
                       .msg_controllen = control.size()};
        const ssize_t size = ::recvmsg(socket_.get(), &message, 0);
        if (size <= 0) return size;
        report_drops(control_value<std::uint32_t>(message, SO_RXQ_OVFL).value_or(dropped_), queue);
        const auto stamp = control_value<timespec>(message, SCM_TIMESTAMPNS);
        last_time_ = std::max(last_time_, stamp ? clock.from_system_time(*stamp) : clock.now());
        CanHeader header{.flagged_id = frame.can_id,
                         .length = std::min<std::uint16_t>(frame.len, CANFD_MAX_DLEN)};
        if (static_cast<std::size_t>(size) == CANFD_MTU)
            header.fd_flags = (frame.flags & 0x03U) | CanHeader::fd_flag;
        queue.push(
            CanFrame{header, ByteSpan(frame.data).first(header.is_remote() ? 0 : header.length), last_time_});
        return size;
    }

    void report_drops(std::uint32_t total, ArrivalQueue& queue) {
        const auto more = static_cast<std::int32_t>(total - dropped_);
        if (more <= 0) return;
        dropped_ = total;
        queue.push(
            CaptureEvent{.time = last_time_,
                         .text = "the kernel dropped " + counted(static_cast<std::uint64_t>(more), "frame")});
    }

    CanInterface interface_;
    FileDescriptor socket_;
    std::uint32_t dropped_ = 0;
    Timestamp last_time_;
};

}  // namespace

bool names_an_interface(const std::string& name) {
    if (contains(name, "/")) return false;
    const std::string_view stem = trim(name, "0123456789");
    return stem == "can" || stem == "vcan" || stem == "slcan" ||
           !first_line(folder_of(name) / "type").empty();
}

LinkOpener socketcan_link(const std::string& name, std::optional<std::uint32_t> bit_rate,
                          Reconnect reconnect) {
    const auto adapter = reconnect == Reconnect::by_name ? std::nullopt : usb_adapter_of(folder_of(name));
    return {name,
            [=](const LineSettings& /*line*/) {
                CanInterface interface = find_usable(name, bit_rate);
                if (adapter && usb_adapter_of(folder_of(name)) != adapter) {
                    throw Failure(
                        "{} is now another adapter, or is in another USB socket. Plug the same adapter into "
                        "the same socket, or start bustap again.",
                        name);
                }
                return std::make_unique<SocketCanLink>(std::move(interface));
            },
            true};
}

}  // namespace bustap
