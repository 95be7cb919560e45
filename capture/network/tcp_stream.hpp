#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "capture/network/ip_packet.hpp"
#include "capture/pcap/input_batch.hpp"

namespace bustap {

/// Puts the segments of one TCP connection in order, and drops what is repeated. While bytes of one direction
/// are missing, the other waits too, so that a reply does not overtake its request.
class TcpStream {
public:
    /// Missing bytes are given up after this many segments, or after this long.
    static constexpr std::size_t most_waiting = 64;
    static constexpr Duration longest_wait = std::chrono::seconds(3);

    TcpStream(std::shared_ptr<const StreamPart::Stream> stream, InputBatch& out)
        : stream_(std::move(stream)), out_(out) {}

    void add(const TransportPacket& packet, bool is_from_server);

    /// Passes on all that waits, with a gap for each hole.
    void flush();

    /// Whether a SYN with this number is one of a new connection between the same ports.
    bool is_reopened_by(const TransportPacket& packet, bool is_from_server) const;

    bool has_ended() const { return (halves_[0].has_ended && halves_[1].has_ended) && waiting_.empty(); }
    std::size_t waiting_bytes() const { return waiting_bytes_; }
    std::optional<Timestamp> waiting_since() const {
        return waiting_.empty() ? std::nullopt : std::optional(waiting_.front().packet.time);
    }

private:
    struct Half {
        std::optional<std::uint32_t> next;  ///< the number of the byte that is due
        std::optional<std::uint32_t> opened_with;
        bool has_ended = false;
    };

    struct Waiting {
        TransportPacket packet;
        std::size_t half;  ///< 0 for the client's
        Bytes bytes;
    };

    bool is_in_sequence(const TransportPacket& packet, std::size_t half) const;
    bool answers_unseen_bytes(const TransportPacket& packet, std::size_t half) const;
    void deliver(const TransportPacket& packet, std::size_t half, ByteSpan bytes);
    void deliver_what_is_ready();
    void give_up_first_hole();
    void start_at_lowest(std::size_t half);
    void skip_to(std::uint32_t sequence, std::size_t half, Timestamp time);
    std::optional<std::uint32_t> lowest_waiting(std::size_t half) const;

    std::shared_ptr<const StreamPart::Stream> stream_;
    InputBatch& out_;
    std::array<Half, 2> halves_;
    std::vector<Waiting> waiting_;  ///< in the order of the capture
    std::size_t waiting_bytes_ = 0;
    Timestamp latest_;
    bool trusts_acknowledgements_ = false;  ///< once one was exact; made-up captures often have none
};

}  // namespace bustap
