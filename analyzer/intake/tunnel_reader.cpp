#include "analyzer/intake/tunnel_reader.hpp"

namespace bustap {

bool TunnelReader::add(const Datagram& payload) {
    const Protocol* const protocol = recognise(payload);
    if (protocol == nullptr) return false;
    if (payload.sequence) {
        add_to_stream(*protocol, payload, *payload.sequence);
    } else if (const ByteSpan rest = read_messages(*protocol, payload.bytes, payload.time); !rest.empty()) {
        report_gap(*protocol, payload.time, rest.size(), "a packet ends inside its message");
    }
    return true;
}

const Protocol* TunnelReader::recognise(const Datagram& payload) {
    for (const Protocol* const protocol : protocols()) {
        if (!protocol->tunnel) continue;
        if (payload.from.port == protocol->tunnel->port) return protocol;
        if (payload.to.port != protocol->tunnel->port) continue;
        if (clients_.size() >= most_connections && !clients_.contains(payload.from))
            clients_.erase(clients_.begin());
        return clients_[payload.from] = protocol;
    }
    auto client = clients_.find(payload.to);
    if (client == clients_.end()) client = clients_.find(payload.from);
    return client != clients_.end() && !payload.sequence ? client->second : nullptr;
}

void TunnelReader::add_to_stream(const Protocol& protocol, const Datagram& payload, std::uint32_t sequence) {
    const std::pair ends(payload.from, payload.to);
    if (streams_.size() >= 2 * most_connections && !streams_.contains(ends)) streams_.erase(streams_.begin());
    Stream& stream = streams_.try_emplace(ends, Stream{.next_sequence = sequence}).first->second;

    // Further off than this, it is a new connection between the same ports.
    constexpr std::int32_t window = 1 << 20;
    const auto ahead = static_cast<std::int32_t>(sequence - stream.next_sequence);
    const bool is_new = ahead > window || ahead < -window;
    if (ahead > 0 || is_new) stream.waiting.clear();
    if (ahead > 0 && !is_new)
        report_gap(protocol, payload.time, static_cast<std::size_t>(ahead),
                   "the capture missed a TCP segment");
    const ByteSpan fresh = slice(payload.bytes, ahead < 0 && !is_new ? static_cast<std::size_t>(-ahead) : 0);
    if (fresh.empty()) return;
    stream.next_sequence = sequence + static_cast<std::uint32_t>(payload.bytes.size());
    append(stream.waiting, fresh);
    const ByteSpan rest = read_messages(protocol, stream.waiting, payload.time);
    stream.waiting.erase(stream.waiting.begin(),
                         stream.waiting.end() - static_cast<std::ptrdiff_t>(rest.size()));
}

ByteSpan TunnelReader::read_messages(const Protocol& protocol, ByteSpan bytes, Timestamp time) {
    const Tunnel& tunnel = *protocol.tunnel;
    while (bytes.size() >= tunnel.header_size) {
        const std::size_t size = tunnel.message_size(bytes.first(tunnel.header_size));
        if (size == 0) {
            report_gap(protocol, time, bytes.size(), "a packet is encrypted, or starts inside a message");
            return {};
        }
        if (size > bytes.size()) break;
        const Frame frame = tunnel.frame_in(bytes.first(size));
        if (!frame.bytes.empty()) deliver_(protocol, {.frame = frame, .time = time});
        bytes = bytes.subspan(size);
    }
    return bytes;
}

void TunnelReader::report_gap(const Protocol& protocol, Timestamp time, std::size_t lost,
                              std::string_view text) {
    deliver_(protocol, {.kind = Kind::gap, .time = time, .text = text, .lost_bytes = lost});
}

}  // namespace bustap
