#include "capture/network/connections.hpp"

namespace bustap {
namespace {

/// For the first packet that is seen of a connection.
bool seems_from_server(const TransportPacket& packet) {
    if (packet.opens) return packet.acknowledged.has_value();
    const auto likeness_to_client = [](std::uint16_t port) {
        return (port >= 1024 ? 1 : 0) + (port >= 32768 ? 1 : 0);
    };
    return likeness_to_client(packet.from.port) < likeness_to_client(packet.to.port);
}

}  // namespace

Connections::Key Connections::key_of(const TransportPacket& packet, bool is_from_server) {
    Endpoint server = is_from_server ? packet.from : packet.to;
    if (!packet.is_tcp) server.port = 0;
    return {packet.is_tcp, is_from_server ? packet.to : packet.from, server};
}

std::optional<std::string_view> Connections::add(const TransportPacket& packet) {
    give_up_stale_holes(packet.time);
    auto known = by_key_.find(key_of(packet, false));
    bool is_from_server = known == by_key_.end();
    if (is_from_server) known = by_key_.find(key_of(packet, true));
    if (known == by_key_.end()) is_from_server = seems_from_server(packet);
    std::optional<Place> place = known != by_key_.end() ? std::optional(known->second) : std::nullopt;
    if (place && packet.is_tcp && (*place)->tcp.is_reopened_by(packet, is_from_server)) {
        close(*std::exchange(place, std::nullopt));
        if (packet.opens) is_from_server = false;
    }
    if (!place && packet.bytes.empty() && !packet.opens) return std::nullopt;
    if (!place) place = open(packet, is_from_server);

    Connection& connection = **place;
    by_age_.splice(by_age_.end(), by_age_, *place);
    if (packet.is_tcp) {
        // An ended connection stays known, so that a segment which is sent again does not count as new.
        const bool had_ended = connection.tcp.has_ended();
        waiting_bytes_ -= connection.tcp.waiting_bytes();
        connection.tcp.add(packet, is_from_server);
        waiting_bytes_ += connection.tcp.waiting_bytes();
        if (connection.tcp.has_ended() && !had_ended)
            out_.add(StreamPart{StreamPart::Kind::end, connection.stream.get()});
    } else {
        add_datagram(packet, is_from_server, connection);
    }
    return packet.bytes.empty() ? std::nullopt
                                : std::optional<std::string_view>(connection.stream->channel.name);
}

Connections::Place Connections::open(const TransportPacket& packet, bool is_from_server) {
    if (by_age_.size() == most_connections) close(by_age_.begin());
    const Endpoint& server = is_from_server ? packet.from : packet.to;
    ChannelTraits traits = traits_;
    traits.relayed = true;
    const auto stream = std::make_shared<const StreamPart::Stream>(
        StreamPart::Stream{++opened_, {server.text(), traits}, server.port});
    by_age_.push_back({key_of(packet, is_from_server), stream, TcpStream(stream, out_)});
    return by_key_[by_age_.back().key] = std::prev(by_age_.end());
}

void Connections::close(Place connection) {
    waiting_bytes_ -= connection->tcp.waiting_bytes();
    connection->tcp.flush();
    out_.add(StreamPart{StreamPart::Kind::end, connection->stream.get()});
    out_.keep(connection->stream);
    by_key_.erase(connection->key);
    by_age_.erase(connection);
}

void Connections::add_datagram(const TransportPacket& packet, bool is_from_server,
                               const Connection& connection) {
    if (packet.bytes.empty()) return;
    const Chunk chunk{packet.bytes, packet.time, packet.time, false,
                      is_from_server ? Wire::second : Wire::first};
    out_.add(StreamPart{packet.missing > 0 ? StreamPart::Kind::bytes : StreamPart::Kind::datagram,
                        connection.stream.get(), chunk});
    if (packet.missing > 0)
        out_.add(StreamPart{StreamPart::Kind::gap,
                            connection.stream.get(),
                            {.start = packet.time, .end = packet.time},
                            packet.missing});
}

void Connections::give_up_stale_holes(Timestamp now) {
    const bool is_full = waiting_bytes_ > most_waiting_bytes;
    if (waiting_bytes_ == 0 || (!is_full && now - last_sweep_ < TcpStream::longest_wait)) return;
    last_sweep_ = now;
    for (Connection& connection : by_age_) {
        if (!is_full && now - connection.tcp.waiting_since().value_or(now) <= TcpStream::longest_wait)
            continue;
        waiting_bytes_ -= connection.tcp.waiting_bytes();
        connection.tcp.flush();
    }
}

void Connections::finish() {
    while (!by_age_.empty()) close(by_age_.begin());
}

}  // namespace bustap
