#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <utility>

#include "analyzer/segment.hpp"
#include "decoders/protocol.hpp"

namespace bustap {

/// Takes bus frames out of UDP and TCP traffic.
class TunnelReader {
public:
    static constexpr std::size_t most_connections = 256;

    using Deliver = std::function<void(const Protocol&, const Segment&)>;

    explicit TunnelReader(Deliver deliver) : deliver_(std::move(deliver)) {}

    /// False if the packet belongs to no protocol of ours.
    bool add(const Datagram& payload);

private:
    struct Stream {
        std::uint32_t next_sequence = 0;
        Bytes waiting;
    };

    const Protocol* recognise(const Datagram& payload);
    void add_to_stream(const Protocol& protocol, const Datagram& payload, std::uint32_t sequence);

    /// Returns the bytes that are not yet a whole message.
    ByteSpan read_messages(const Protocol& protocol, ByteSpan bytes, Timestamp time);

    void report_gap(const Protocol& protocol, Timestamp time, std::size_t lost, std::string_view text);

    Deliver deliver_;
    std::map<Datagram::Endpoint, const Protocol*> clients_;  ///< a server may answer them from any port
    std::map<std::pair<Datagram::Endpoint, Datagram::Endpoint>, Stream> streams_;
};

}  // namespace bustap
