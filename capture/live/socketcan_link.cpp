#include "capture/live/socketcan_link.hpp"

#include <libsocketcan.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <pcap/pcap.h>

#include <array>

#include "capture/failure.hpp"
#include "capture/files/link_layers.hpp"
#include "capture/live/folder.hpp"
#include "capture/text.hpp"

namespace bustap {
namespace {

std::filesystem::path folder_of(const std::string& name) {
    return std::filesystem::path("/sys/class/net") / name;
}

class SocketCanLink final : public Link {
public:
    explicit SocketCanLink(const std::string& name) : name_(name) {
        const std::string type = first_line(folder_of(name) / "type");
        if (type.empty())
            throw Absent("there is no CAN interface {}. \"ip link show type can\" lists them.", name);
        if (type != std::to_string(ARPHRD_CAN))
            throw Failure("{} is not a CAN interface. Capture it with tcpdump, and open the file.", name);
        std::array<char, PCAP_ERRBUF_SIZE> error{};
        pcap_.reset(pcap_create(name.c_str(), error.data()));
        if (!pcap_) throw Failure("cannot open {}: {}", name, error.data());
        pcap_set_immediate_mode(pcap_.get(), 1);
        pcap_set_snaplen(pcap_.get(), 128);
        const int result = pcap_activate(pcap_.get());
        if (result == PCAP_ERROR_PERM_DENIED) {
            throw Failure(
                "no permission to capture on {}. Run bustap with sudo, or give it cap_net_raw with setcap.",
                name);
        }
        if (result == PCAP_ERROR_IFACE_NOT_UP)
            throw Absent("{} is down. Bring it up with: {}", name, listen_only_command());
        if (result < 0 || pcap_setnonblock(pcap_.get(), 1, error.data()) < 0)
            throw Failure("cannot open {}: {}", name, pcap_geterr(pcap_.get()));
    }

    int descriptor() const override { return pcap_get_selectable_fd(pcap_.get()); }

    Result read(ArrivalQueue& queue, Timestamp now) override {
        pcap_pkthdr* header = nullptr;
        const std::uint8_t* data = nullptr;
        const int result = pcap_next_ex(pcap_.get(), &header, &data);
        if (result <= 0) return result == 0 ? Result::nothing : Result::lost;
        // The kernel stamps a frame as it arrives. Only its age is taken from that, since the system clock
        // may step.
        const Timestamp stamp(std::chrono::seconds(header->ts.tv_sec) +
                              std::chrono::microseconds(header->ts.tv_usec));
        const Duration age =
            std::clamp<Duration>(std::chrono::system_clock::now() - stamp, {}, std::chrono::seconds(1));
        if (const auto input = read_packet(pcap_datalink(pcap_.get()), {data, header->caplen}, now - age))
            queue.push(*input);

        pcap_stat counts{};
        if (pcap_stats(pcap_.get(), &counts) == 0 && counts.ps_drop != dropped_) {
            queue.push(
                Incident{.time = now,
                         .text = "the kernel dropped " +
                                 counted(counts.ps_drop - std::exchange(dropped_, counts.ps_drop), "frame")});
        }
        return Result::data;
    }

    void introduce(SourceInfo& info, ArrivalQueue& queue) const override {
        info.medium = Medium::can;
        info.resolution = std::chrono::milliseconds(1);
        // A virtual interface has no device, no bit rate, and no bus to disturb.
        if (name_.starts_with("vcan")) return;
        can_bittiming timing{};
        if (can_get_bittiming(name_.c_str(), &timing) == 0 && timing.bitrate > 0)
            info.can_bit_rate = timing.bitrate;
        can_ctrlmode mode{};
        const std::string advice = "Take it down, and run: " + listen_only_command();
        if (can_get_ctrlmode(name_.c_str(), &mode) != 0) {
            queue.push(
                TapWarning{name_ + " does not say whether it only listens, so it may acknowledge frames.",
                           advice, false});
        } else if ((mode.flags & CAN_CTRLMODE_LISTENONLY) == 0) {
            queue.push(TapWarning{name_ + " is not in listen-only mode, so it acknowledges frames.", advice});
        }
    }

private:
    std::string listen_only_command() const {
        return fmt::format("ip link set {} up type can bitrate RATE listen-only on", name_);
    }

    std::string name_;
    std::unique_ptr<pcap_t, decltype(&pcap_close)> pcap_{nullptr, pcap_close};
    unsigned dropped_ = 0;
};

}  // namespace

bool names_an_interface(const std::string& name) {
    if (contains(name, "/")) return false;
    const std::string_view stem = trim(name, "0123456789");
    return stem == "can" || stem == "vcan" || stem == "slcan" ||
           !first_line(folder_of(name) / "type").empty();
}

LinkOpener socketcan_link(const std::string& name) {
    return {name, [name](const LineSettings& /*line*/) { return std::make_unique<SocketCanLink>(name); }};
}

}  // namespace bustap
