#pragma once

#include <cstdint>
#include <deque>

#include "decoders/framer.hpp"

namespace bustap::modbus {

/// Whether a payload is as long as the standard makes a request of its function, or a reply.
struct Fit {
    explicit Fit(ByteSpan payload);

    bool as_either() const { return as_request || as_response; }

    bool as_request = false;
    bool as_response = false;
};

/// Tells requests from replies for the framings that give each payload's length. No framing says which it is.
class Turns {
public:
    /// The window is the one in which the frame begins. A serial line has only transaction 0.
    Direction direction_of(ByteSpan payload, std::uint16_t transaction, const Window& window) const;

    /// The open request that the payload could answer; empty if there is none.
    ByteSpan request_for(ByteSpan payload, std::uint16_t transaction) const;

    void accept(ByteSpan payload, std::uint16_t transaction, Direction direction, Side side);
    void forget() { open_.clear(); }

private:
    struct Request {
        std::uint16_t transaction;
        Side side;
        Bytes payload;
    };

    const Request* find(ByteSpan payload, std::uint16_t transaction) const;

    std::deque<Request> open_;
    Side asking_side_ = Side::unknown;  ///< once a sure reply has come from the other
};

}  // namespace bustap::modbus
