#pragma once

#include <list>
#include <map>
#include <memory>
#include <optional>
#include <tuple>

#include "capture/network/tcp_stream.hpp"

namespace bustap {

/// Sorts TCP and UDP packets into streams. A stream's channel is its server.
class Connections {
public:
    /// Past these, the connection that has been idle for longest is ended, or the holes are given up.
    static constexpr std::size_t most_connections = 4096;
    static constexpr std::size_t most_waiting_bytes = 8U << 20U;

    Connections(const ChannelTraits& traits, InputBatch& out) : traits_(traits), out_(out) {}

    /// Returns the name of the packet's server, if it holds any data.
    std::optional<std::string_view> add(const TransportPacket& packet);

    void finish();

private:
    /// Whether it is TCP, the client, and the server. A UDP server has port 0 here, since it may answer from
    /// any.
    using Key = std::tuple<bool, Endpoint, Endpoint>;

    struct Connection {
        Key key;
        std::shared_ptr<const StreamPart::Stream> stream;
        TcpStream tcp;
    };

    using Place = std::list<Connection>::iterator;

    static Key key_of(const TransportPacket& packet, bool is_from_server);
    Place open(const TransportPacket& packet, bool is_from_server);
    void close(Place connection);
    void add_datagram(const TransportPacket& packet, bool is_from_server, const Connection& connection);
    void give_up_stale_holes(Timestamp now);

    const ChannelTraits& traits_;
    InputBatch& out_;
    std::list<Connection> by_age_;  ///< the one that has been idle for longest comes first
    std::map<Key, Place> by_key_;
    std::uint64_t opened_ = 0;
    std::size_t waiting_bytes_ = 0;
    Timestamp last_sweep_;
};

}  // namespace bustap
