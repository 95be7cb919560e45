#pragma once

#include <map>
#include <optional>

#include "capture/files/file_source.hpp"
#include "capture/network/connections.hpp"
#include "capture/pcap/captured_packet.hpp"
#include "capture/pcap/input_batch.hpp"
#include "capture/usb/usb_device.hpp"

namespace bustap {

/// What the readers of pcap and pcapng share: it takes the link layer off each packet.
class PacketSource : public FileSource {
protected:
    enum class Progress : std::uint8_t { packet, waiting, ended };

    PacketSource(InputFile file, SourceInfo info);

    /// Calls `add` with the next packet, if there is one.
    virtual Progress read_packet(Duration patience) = 0;

    /// Returns the name of the channel that the packet is on; nothing if it holds no traffic.
    std::optional<std::string_view> add(const CapturedPacket& packet);

    /// The capturing program has dropped packets of the same interface just before this one.
    void add_drops(std::uint64_t count, const CapturedPacket& next);

    /// Throws Failure unless bustap knows the link type.
    void require_known(int link_type) const;

    Notice cut_off(std::string_view reason) const;

    InputBatch batch_;
    std::uint64_t packets_ = 0;

private:
    Input read(Duration patience) final;
    std::optional<std::string_view> add_by_ether_type(std::uint64_t type, ByteSpan payload,
                                                      const CapturedPacket& packet);
    std::optional<std::string_view> add_ip(ByteSpan bytes, const CapturedPacket& packet);
    std::optional<std::string_view> add_usb(const CapturedPacket& packet);
    std::string_view add_can(ByteSpan bytes, ByteOrder order, std::string_view channel, Timestamp time);
    std::string_view add_serial(const Chunk& chunk, const CapturedPacket& packet);
    std::string_view add_rtac(const CapturedPacket& packet);
    void finish();

    Connections connections_;
    std::map<std::uint32_t, UsbDevice> usb_devices_;
    std::string cooked_channel_;
    std::uint64_t unknown_packets_ = 0;
    int unknown_link_type_ = 0;
    bool ended_ = false;
};

}  // namespace bustap
